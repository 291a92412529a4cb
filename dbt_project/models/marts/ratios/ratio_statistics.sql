{{ pyhousing.fit_mart('ratios', 'ratio_fits') }}
order by fit_name, breakdown, subset
