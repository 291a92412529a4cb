{{ pyhousing.fit_mart('tests', 'ratio_fits') }}
order by fit_name, test_name
