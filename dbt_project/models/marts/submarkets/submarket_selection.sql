{{ pyhousing.fit_mart('selection', 'submarket_fits') }}
