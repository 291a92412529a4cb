-- Prices move with the index as it is published. If `as_of` is outside its periods, they move to the nearest.
{% set series = pyhousing.index_series() if pyhousing.has('indices') %}
{% set errors = pyhousing.fit_rows('error_draws', pyhousing.index_models()) %}

{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'segment': 'varchar', 'period_start': 'date', 'cell': 'bigint', 'to_period': 'date',
    'to_cell': 'bigint', 'growth': 'double', 'pace': 'double', 'flag': 'varchar', 'draws': 'double[]',
}) }}

{% for fit in pyhousing.fit_plan().ratio_studies if fit.index and not fit.sensitivity_of %}
    union all by name
    select * from (
        with levels as (
            select
                series.segment,
                series.period_start,
                series.index_value,
                errors.draws,
                nullif(series.flag, 'provisional') as flag,
                coalesce(
                    series.period_return,
                    lead(series.period_return) over (partition by series.segment order by series.period_start)
                ) as period_return,
                row_number() over (order by series.segment, series.period_start) - 1 as cell
            from {{ series }} as series
            left join ({{ errors }}) as errors using (fit_name, segment, period_start)
            where series.fit_name = {{ pyhousing.literal(fit.index.name) }}
        ),

        targets as (
            select * from levels
            qualify period_start = coalesce(
                max(period_start) filter (where period_start <= date '{{ fit.settings.as_of }}') over (),
                min(period_start) over ()
            )
        )

        select
            {{ pyhousing.literal(fit.name) }} as fit_name,
            levels.segment,
            levels.period_start,
            levels.cell,
            levels.draws,
            targets.period_start as to_period,
            coalesce(targets.cell, levels.cell) as to_cell,
            targets.index_value / levels.index_value as growth,
            ln(1 + targets.period_return) as pace,
            coalesce(targets.flag, levels.flag) as flag
        from levels
        left join targets on levels.segment = targets.segment
    )
{% endfor %}
