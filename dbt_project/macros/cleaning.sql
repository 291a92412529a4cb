{# The rules that judge a row, in order. Each has the condition that drops it, and the value to show. #}
{% macro row_rules(cleaning) %}
    {% set rules = [] %}
    {% for name in ['row', 'sale_date', 'price'] %}
        {% do rules.append({
            'reason': 'unreadable', 'rule': name,
            'drops': "_unreadable = '" ~ name ~ "'", 'value': '_raw_value',
        }) %}
    {% endfor %}
    {% set always = [{'name': 'sale_date', 'sql': 'sale_date'}, {'name': 'price', 'sql': 'price'}] %}
    {% for column in always + cleaning.get('required', []) | rejectattr('name', 'in', ['sale_date', 'price']) | list %}
        {% do rules.append({
            'reason': 'missing', 'rule': column.name, 'drops': column.sql ~ ' is null', 'value': 'null',
        }) %}
    {% endfor %}
    {% if cleaning.duplicates %}
        {% do rules.append({
            'reason': 'duplicate', 'rule': 'duplicates', 'drops': '_repeats is not null', 'value': '_repeats',
        }) %}
    {% endif %}
    {% do rules.append({'reason': 'out_of_bounds', 'rule': 'price > 0', 'drops': 'price <= 0', 'value': 'price'}) %}
    {% for bound in cleaning.bounds %}
        {% do rules.append({
            'reason': 'out_of_bounds', 'rule': bound.name, 'value': bound.sql,
            'drops': bound.sql ~ ' < ' ~ (bound.min or 'null') ~ ' or ' ~ bound.sql ~ ' > ' ~ (bound.max or 'null'),
        }) %}
    {% endfor %}
    {% for filter in cleaning.filters %}
        {% do rules.append({
            'reason': 'filtered', 'rule': filter.name, 'drops': filter.sql ~ ' is not true', 'value': 'null',
        }) %}
    {% endfor %}
    {{ return(rules) }}
{% endmacro %}


{# Every rule that is switched on, in order. #}
{% macro cleaning_rules(cleaning) %}
    {% set rules = pyhousing.row_rules(cleaning) %}
    {% for flag in cleaning.exclude %}
        {% do rules.append({'reason': flag, 'rule': 'exclude'}) %}
    {% endfor %}
    {% if cleaning.outliers %}
        {% do rules.append({'reason': 'small_group', 'rule': 'min_group_size'}) %}
        {% for variable in cleaning.outliers.variables %}
            {% do rules.append({'reason': 'outlier', 'rule': variable.name}) %}
        {% endfor %}
    {% endif %}
    {% if cleaning.singletons %}
        {% do rules.append({'reason': 'singleton', 'rule': 'singletons'}) %}
    {% endif %}
    {{ return(rules) }}
{% endmacro %}


{# True beyond `mads` scaled MADs from the median. A MAD of zero (identical flats) drops nothing. #}
{% macro is_outlier(value, mads) -%}
    abs({{ value }} - median({{ value }}) over location_year)
    > {{ mads }} * 1.4826 * nullif(mad({{ value }}) over location_year, 0)
{%- endmacro %}
