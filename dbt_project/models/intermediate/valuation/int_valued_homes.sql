{{ pyhousing.as_view() }}

select * exclude (method)
from ({{ pyhousing.fit_rows('homes', ['valuation_fits']) }})
inner join {{ ref('pyhousing', 'int_valuation_items') }} using (fit_name, item)
