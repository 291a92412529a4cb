select
    min(sale_date) as first_sale,
    count(*) as n_sold,
    avg(ln(price)) as log_price
from {{ ref('pyhousing', 'stg_sales') }}
where sale_date is not null and price > 0 and isfinite(price)
group by sale_month
