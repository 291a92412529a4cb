{# Every flag on a sale that the earlier rules keep. `gaps` is a relation with the rows of `price_gaps`. #}
{% macro audit_flags(sales, gaps, cleaning, audit) %}
    {% set excludes = 'list_contains(' ~ pyhousing.texts(cleaning.exclude) ~ ', flag)' %}
    with

    deal_flags as materialized ({{ pyhousing.deal_flags(sales, gaps, cleaning, audit) }}),

    price_flags as materialized ({{ pyhousing.price_flags(gaps, audit) }}),

    uninformative as materialized (
        select _position from deal_flags
        union all
        select _position from price_flags where flag != 'far_from_local'
    ),

    found as materialized (
        select * from deal_flags
        union all
        select * from price_flags
        union all
        select * from ({{ pyhousing.resale_flags(gaps, 'uninformative', audit) }})
        union all
        select * from ({{ pyhousing.stray_date_flags(gaps) }})
        {% for flag in ['non_market', 'not_a_home'] if audit[flag] %}
            union all
            select _position, '{{ flag }}', {{ flag }} from {{ gaps }} where {{ flag }} is not null
        {% endfor %}
    )

    select
        found.*,
        gap,
        list_position({{ pyhousing.texts(cleaning.flags) }}, flag) as rank,
        bool_or({{ excludes }}) over (partition by _position) as is_excluded,
        -- The one flag that a sale is counted under.
        row_number() over (partition by _position order by {{ excludes }} desc, rank asc) = 1 as is_reason
    from found
    inner join (
        select _position, gap from {{ gaps }}
        where is_screened_in and _position in (select _position from found)
    ) using (_position)
{% endmacro %}


{# The flag `stray_date`, for a few first or last sales that a long gap parts from the rest. #}
{% macro stray_date_flags(gaps) %}
    {# Even a thin or seasonal market has a sale within this many months of the last. #}
    {% set longest_gap = 12 %}
    {# Mistyped dates are rare: at most this share of the sales, or this many in a small file. #}
    {% set stray_share, stray_count = 0.01, 2 %}
    {# Among fewer sales than this, long gaps come by chance. #}
    {% set fewest_sales = 50 %}

    with

    months as (
        select
            date_trunc('month', sale_date) as month_start,
            sum(n_on_date) as n_sales,
            month_start > lag(month_start) over (order by month_start) + interval {{ longest_gap }} month as follows_a_gap
        from (select sale_date, count(*) as n_on_date from {{ gaps }} where is_screened_in group by sale_date)
        group by month_start
    ),

    -- A stretch is a run of months with no long gap.
    main_stretches as (
        select month_start
        from (select *, count(*) filter (follows_a_gap) over (order by month_start) as stretch from months)
        qualify
            sum(n_sales) over (partition by stretch) > greatest({{ stray_share }} * sum(n_sales) over (), {{ stray_count }})
            or sum(n_sales) over () < {{ fewest_sales }}
    )

    select
        _position,
        'stray_date' as flag,
        'the other sales run from ' || strftime(first_day, '%Y-%m') || ' to ' || strftime(final_day, '%Y-%m') as detail
    from {{ gaps }}
    cross join (select min(month_start)::date as first_day, last_day(max(month_start)) as final_day from main_stretches)
    where sale_date not between first_day and final_day
{% endmacro %}
