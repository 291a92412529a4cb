{#
    An aggregate that adds in the order of its values. Quality is what fits read, and a fit is reused only if no bit
    of that has changed.
#}
{% macro sorted_first(aggregate, value) -%}
    list_aggregate(list_sort(list({{ value }})), '{{ aggregate }}')
{%- endmacro %}


{# The table with one more column: a value in standard deviations from its group's mean. #}
{% macro standardised(table, value, groups, name) -%}
    select own.*, if(_varies, ({{ value }} - _mean) / _deviation, null) as {{ name }}
    from {{ table }} as own
    inner join (
        select
            row({{ groups }}) as _peers,
            max({{ value }}) - min({{ value }}) > 1e-12 * max(abs({{ value }})) as _varies,
            {{ pyhousing.sorted_first('avg', value) }} as _mean,
            {{ pyhousing.sorted_first('stddev_samp', value) }} as _deviation
        from {{ table }}
        group by {{ groups }}
    ) on row({{ groups }}) is not distinct from _peers
{%- endmacro %}
