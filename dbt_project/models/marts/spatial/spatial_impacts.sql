{{ pyhousing.fit_mart('impacts', 'spatial_fits') }}
