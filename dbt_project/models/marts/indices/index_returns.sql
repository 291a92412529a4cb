{% if pyhousing.has_index_series() %}
    select
        fit_name,
        segment,
        period_start,
        period_return,
        period_return_low,
        period_return_high,
        annual_return,
        annual_return_low,
        annual_return_high,
        coalesce(doubt, lag(doubt) over periods, {{ pyhousing.a_year_before('doubt', 'periods') }}, flag) as flag,
        seasonally_adjusted / lag(seasonally_adjusted) over periods - 1 as adjusted_period_return
    from (
        select
            *,
            nullif(flag, 'provisional') as doubt
        from {{ pyhousing.index_series() }}
    )
    window periods as (partition by fit_name, segment order by period_start)
    order by fit_name, segment, period_start
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
