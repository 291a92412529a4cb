{{ pyhousing.spliced_indices(ref('pyhousing', 'int_index_links'), ref('pyhousing', 'int_index_estimates')) }}
