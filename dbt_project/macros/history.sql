{% macro has_history() %}
    {{ return(pyhousing.has_index_series() and pyhousing.has('index_history')) }}
{% endmacro %}


{# Makes each mart wait for the release's checks, so that a failed one leaves them all as they were. #}
{% macro after_release_checks() %}
    {% if pyhousing.has_history() %}
        {% do ref('pyhousing', 'int_release_checks') %}
    {% endif %}
    {{ return('') }}
{% endmacro %}


{# The vars that apply to this run's release. The Python class `ReleaseOptions` checks them. #}
{% macro release_options() %}
    {% set options = {} %}
    {% for name in ['reopen', 'reopen_index', 'reason'] if var('pyhousing_' ~ name, none) %}
        {% do options.update({name: var('pyhousing_' ~ name)}) %}
    {% endfor %}
    {{ return(options) }}
{% endmacro %}


{#
    Whether to release although a check failed. The var is read where the checks stop the run, so that `dbt retry`
    can give it. `env_var()` makes it text.
#}
{% macro accepts_release() %}
    {{ return(var('pyhousing_accept_release', false) | string | lower == 'true') }}
{% endmacro %}


{% macro stop_on_failed_checks(checks) -%}
    select error(
        'pyhousing InputError: The release failed its checks, so nothing was stored or published.' || chr(10)
        || listed || chr(10) || 'Check the input, and run again. If it is right, release it with '
        || '{{ "--accept-release" if pyhousing.is_private() else "the var `pyhousing_accept_release: true`" }}. '
        || 'If the last release was the wrong one, see `pyhousing withdraw --help`.'
    )
    from (
        select string_agg('- ' || fit_name || ', ' || check_name || ': ' || detail, chr(10) order by rowid) as listed
        from {{ checks }} where not passed
    )
    where listed is not null
{%- endmacro %}


{# By mart, the tables in which plain dbt last published the releases, unless the user has disabled them. #}
{% macro published_releases() %}
    {% set found = {} %}
    {% for name in ['index_releases', 'index_vintages'] if pyhousing.shares_a_database() %}
        {% set node = graph.nodes.get('model.pyhousing.' ~ name) %}
        {% do found.update({name: node.relation_name}) if node %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}


{# A column's distinct values, or none before its table is built. #}
{% macro values_in(relation, column) %}
    {% if not execute or load_relation(relation) is none %}
        {{ return([]) }}
    {% endif %}
    {% set query = 'select to_json(coalesce(list(distinct ' ~ column ~ '), [])) from ' ~ relation.render() %}
    {{ return(fromjson(run_query(query).rows[0][0])) }}
{% endmacro %}


{% macro figure_columns() -%}
    fit_name, segment, level, period, period_start, base_period, base_year, index_value, conf_low, conf_high,
    period_return, period_return_low, period_return_high, annual_return, annual_return_low, annual_return_high,
    seasonally_adjusted, flag, n_pairs, n_sales, is_provisional, is_final, weight, contribution
{%- endmacro %}


{# The names of the aggregates that a sale's segment is part of. #}
{% macro aggregates_above(series) -%}
    [
        {%- for level in series.levels %}
            {%- if level %}
                concat_ws(' / '
                {%- for by in series.by %}, {{ pyhousing.by_value(by) if by.name in level else "'all'" }}{% endfor -%}
                ),
            {%- else %}
                'all',
            {%- endif %}
        {%- endfor %}
    ]
{%- endmacro %}


{#
    32 bits that tell one sale from another: 20 from its date and price, and the rest from all the columns that the
    index reads. They are stored, so they come from MD5 and not from DuckDB's hash, which may change. 5.0 counts as 5.
#}
{% macro fingerprint(columns) -%}
    (
        (
            (md5_number_lower(concat(sale_date, '|', price)) >> (32 + {{ pyhousing.detail_bits() }}))
            << {{ pyhousing.detail_bits() }}
        )
        | (
            md5_number_lower(replace(concat({% for name in columns %}{{ name }}, '|', {% endfor %}''), '.0|', '|'))
            >> (64 - {{ pyhousing.detail_bits() }})
        )
    )::uinteger
{%- endmacro %}


{% macro detail_bits() %}
    {{ return(12) }}
{% endmacro %}


{#
    What an open figure's revisions are in proportion to: the width of an interval. A spliced figure moves against
    the period that it is linked to, and any other against the base.
#}
{% macro revision_scale() -%}
    try(ln(if(revision_window is null, conf_high / conf_low, (1 + period_return_high) / (1 + period_return_low))))
{%- endmacro %}


{# A figure's months before the last complete period. Beyond a year they are grouped in years, and beyond five as one. #}
{% macro figure_age() -%}
    {%- set months = "date_diff('month', period_start, last_complete)" -%}
    if({{ months }} < 12, {{ months }}, least({{ months }} // 12, 5) * 12)
{%- endmacro %}
