{{ pyhousing.index_links(
    ref('pyhousing', 'int_index_estimates'), ref('pyhousing', 'int_standing_figures'), pyhousing.splice_settings()
) }}
