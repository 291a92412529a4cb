{{ pyhousing.as_view() }}

{{ pyhousing.fit_rows('refits', pyhousing.index_models()) }}
