{% if pyhousing.has_index_series() %}
    with

    parts as (
        select * from {{ pyhousing.index_series() }}
        qualify count(weight) over (partition by fit_name) > 0
    ),

    wholes as (
        select
            fit_name,
            period_start,
            annual_return,
            lag(index_value ignore nulls) over periods as whole_before,
            {{ pyhousing.a_year_before('index_value', 'periods') }} as whole_a_year_before
        from parts
        where segment = 'all'
        window periods as (partition by fit_name order by period_start)
    ),

    -- Index points add up over time, where fractions do not.
    yearly as (
        select
            *,
            sum(contribution * whole_before) over last_year / whole_a_year_before as annual
        from (select * exclude (annual_return) from parts)
        inner join wholes using (fit_name, period_start)
        window last_year as (
            partition by fit_name, segment order by period_start
            range between interval 11 month preceding and current row
        )
    )

    select
        fit_name,
        segment,
        level,
        period_start,
        weight,
        contribution as period_contribution,
        -- They fall short for a year after a level is added to a frozen index, or a segment leaves it.
        if(
            abs(sum(annual) over (partition by fit_name, level, period_start) - annual_return) < 1e-9, annual, null
        ) as annual_contribution
    from yearly
    order by fit_name, segment, period_start
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
