{{ pyhousing.fit_mart('equations', 'submarket_fits') }}
