-- Each refit is scaled to today's estimate on average, since it may lack the base period.
{% if pyhousing.has('indices') %}
    select
        fit_name,
        kind,
        number,
        segment,
        period_start,
        exp(log_index + avg(ln(index_value) - log_index) over refit) as index_value
    from {{ ref('pyhousing', 'int_index_refits') }}
    inner join {{ ref('pyhousing', 'int_index_estimates') }} using (fit_name, segment, period_start)
    window refit as (partition by fit_name, kind, number, segment)
    order by all
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
