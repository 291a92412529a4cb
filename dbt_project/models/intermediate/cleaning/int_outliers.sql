-- Zhang (2018), Appendix A: drop small location-years, then sales far from their location-year's
-- median, and repeat until nothing more goes. Each round revisits only the groups that lost a sale.
{% set outliers = pyhousing.plan().cleaning.outliers %}

with recursive

screened as (
    select * from {{ ref('pyhousing', 'stg_sales') }}
    anti join {{ ref('pyhousing', 'int_screened_out') }} using (_position)
    where
        _position not in (
            select flags._position from {{ ref('pyhousing', 'int_flags') }} as flags
            where flags.is_excluded
        )
)

{% if outliers %}
    , rounds as (
        select
            _position,
            dense_rank() over (
                order by {% for part in outliers.location %}{{ part }}, {% endfor %} sale_year
            ) as group_number,
            {% for variable in outliers.variables %}
                if(isfinite({{ variable.sql }}), {{ variable.sql }}, null) as value_{{ loop.index }},
            {% endfor %}
            null::varchar[] as verdict
        from screened

        union all

        select * from (
            select
                * exclude (verdict),
                case
                    when count(*) over location_year < {{ outliers.min_group_size }}
                        then ['small_group', 'min_group_size', (count(*) over location_year)::varchar]
                    {% for variable in outliers.variables %}
                        when {{ pyhousing.is_outlier('value_' ~ loop.index, outliers.mads) }}
                            then ['outlier', {{ pyhousing.literal(variable.name) }}, value_{{ loop.index }}::varchar]
                    {% endfor %}
                end as verdict
            from rounds
            where rounds.verdict is null
            window location_year as (partition by group_number)
        )
        qualify count(verdict) over (partition by group_number) > 0
    )

    select
        _position,
        verdict[1] as reason,
        verdict[2] as rule,
        verdict[3] as raw_value
    from rounds
    where verdict is not null
{% else %}
    {{ pyhousing.no_rows({'_position': 'bigint', 'reason': 'varchar', 'rule': 'varchar', 'raw_value': 'varchar'}) }}
{% endif %}
