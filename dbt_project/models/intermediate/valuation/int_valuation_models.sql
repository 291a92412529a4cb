{{ pyhousing.as_view() }}

select * exclude (method) from ({{ pyhousing.fit_rows('model', ['valuation_fits']) }})
