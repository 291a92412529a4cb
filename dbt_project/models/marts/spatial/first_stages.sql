{{ pyhousing.fit_mart('first_stages', 'spatial_fits') }}
