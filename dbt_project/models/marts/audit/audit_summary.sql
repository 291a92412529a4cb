{# An infinite price would leave no total to take shares of. #}
{% set highest_price = '1e24' %}

with

sales as not materialized (
    select
        _position,
        year(sale_date) as sale_year,
        price,
        flag,
        rank,
        is_excluded
    from {{ ref('pyhousing', 'int_price_gaps') }}
    left join (
        select * from {{ ref('pyhousing', 'int_flags') }}
        where is_reason
    ) using (_position)
    where is_screened_in
),

years as materialized (
    select
        flag,
        rank,
        sale_year,
        bool_and(is_excluded) as is_excluded,
        count(*) as n_rows,
        sum(least(price, {{ highest_price }})) as total_price,
        avg(ln(price)) as log_price
    from sales
    group by flag, rank, sale_year
),

shifts as (
    select
        flagged.*,
        (flagged.log_price - others.log_price) * flagged.n_rows / (flagged.n_rows + others.n_rows) as shift
    from years as flagged
    left join years as others on flagged.sale_year = others.sale_year and others.flag is null
    where flagged.flag is not null
)

select
    flag,
    bool_and(is_excluded) as is_excluded,
    sum(n_rows)::bigint as n_rows,
    sum(n_rows) / (select sum(years.n_rows) from years) as share_of_rows,
    sum(total_price) / (select sum(years.total_price) from years) as share_of_value,
    arg_max(sale_year, (abs(shift), sale_year)) filter (shift is not null) as worst_year,
    exp(arg_max(shift, (abs(shift), sale_year))) - 1 as price_shift
from shifts
group by flag, rank
order by rank
