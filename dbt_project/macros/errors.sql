{#
    Runs before a Python model's table is committed, so the last good one stays and dbt skips what depends on it.
    It raises the error that the model returned and, unless the run is to keep going, those of its failed fits.
    A release's failed checks stop the run too, unless it is accepted.
#}
{% macro stop_on_errors() %}
    {% if not execute or model.language != 'python' %}
        {{ return('') }}
    {% endif %}
    select error(_pyhousing_error)
    from (select null::varchar as _pyhousing_error union all by name (from {{ this }} limit 1))
    where _pyhousing_error is not null;
    {% set stops = not var('pyhousing_keep_going', flags.WHICH == 'run') %}
    {% if stops and model.name == 'int_fit_plan' %}
        {{ pyhousing.stop_on_failed(
            "select unnest(from_json(plan -> 'failed_fits', '[{\"name\": \"varchar\", \"message\": \"varchar\"}]'), "
            ~ 'recursive := true) from ' ~ this
        ) }}
    {% elif stops and model.fqn[1] == 'estimates' %}
        {{ pyhousing.stop_on_failed(
            'select fit_name as name, message from ' ~ this ~ " where status = 'failed' and not is_sensitivity"
        ) }}
    {% elif model.name == 'int_release_checks' and not pyhousing.accepts_release() %}
        {{ pyhousing.stop_on_failed_checks(this) }}
    {% endif %}
{% endmacro %}


{% macro stop_on_failed(fits) -%}
    select error('pyhousing FitError: ' || listed)
    from (select string_agg('Fit ''' || name || ''' failed. ' || message, chr(10) order by name) as listed from ({{ fits }}))
    where listed is not null
{%- endmacro %}
