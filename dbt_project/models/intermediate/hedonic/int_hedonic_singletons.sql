-- noqa: disable=PRS
-- The linter cannot parse `using key`.

-- Sales alone in a level of some effect. Dropping one can leave another alone, so this repeats.
-- When a level has one sale left, what is left of its sum of positions is that sale's position.
{% set fits = pyhousing.fit_plan().regressions %}
{% set sales = ref('pyhousing', 'int_sales') %}
{% set segments = ref('pyhousing', 'int_segments') %}
{% set levels = ref('pyhousing', 'int_hedonic_levels') %}

with recursive

effects as (
    select * from {{ levels }}
    where
        false
        {% for fit in fits if fit.effects %}
            or (fit_name = {{ pyhousing.literal(fit.name) }} and key_number in ({{ fit.effects | join(', ') }}))
        {% endfor %}
),

alone (fit_name, segment_number, _position) using key (fit_name, _position) as (
    select distinct fit_name, segment_number, position_sum from effects
    where n_sales = 1

    union all

    select distinct fit_name, segment_number, position_sum - dropped_sum as last_position
    from effects
    inner join (
        select fit_name, segment_number, key_number, code, count(*) as n_dropped, sum(_position)::bigint as dropped_sum
        from (
            {{ pyhousing.no_rows({
                'fit_name': 'varchar', 'segment_number': 'bigint', '_position': 'bigint',
                'key_number': 'integer', 'code': 'integer',
            }) }}
            -- With one effect, dropping a sale leaves no other alone.
            {% for fit in fits if fit.effects | length > 1 %}
                {% set dropped %}
                    select * from ({{ pyhousing.regression_values(fit, sales, segments) }})
                    semi join (
                        select _position from recurring.alone where fit_name = {{ pyhousing.literal(fit.name) }}
                    ) using (_position)
                {% endset %}
                union all
                select
                    {{ pyhousing.literal(fit.name) }} as fit_name,
                    segment_number,
                    _position,
                    unnest({{ fit.effects }}) as key_number,
                    unnest([k_{{ fit.effects | join(', k_') }}]) as code
                from ({{ pyhousing.with_codes(fit, dropped, levels, fit.effects) }})
            {% endfor %}
        )
        group by all
    ) using (fit_name, segment_number, key_number, code)
    -- Each round must find new sales, so that the rounds surely end.
    anti join recurring.alone as known
        on effects.fit_name = known.fit_name and position_sum - dropped_sum = known._position
    where n_sales - n_dropped = 1
)

select * from alone
