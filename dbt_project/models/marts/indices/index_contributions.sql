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
            index_value as whole,
            lag(index_value ignore nulls) over periods as whole_before,
            {{ pyhousing.a_year_before('index_value', 'periods') }} as whole_a_year_before,
            count(index_value) over last_year = count(contribution) over last_year as is_accounted_for
        from parts
        where segment = 'all'
        window
            periods as (partition by fit_name order by period_start),
            last_year as (periods range between interval 11 month preceding and current row)
    )

    select
        fit_name,
        segment,
        level,
        period_start,
        weight,
        contribution as period_contribution,
        -- Index points add up over time, where fractions do not.
        if(is_accounted_for and whole is not null, sum(contribution * whole_before) over last_year, null)
        / whole_a_year_before as annual_contribution
    from parts
    inner join wholes using (fit_name, period_start)
    window last_year as (
        partition by fit_name, segment order by period_start range between interval 11 month preceding and current row
    )
    order by fit_name, segment, period_start
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
