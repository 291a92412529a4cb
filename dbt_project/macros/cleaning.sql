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


{# The rows that fail a rule on their own, or repeat another. The first rule that applies is the reason. #}
{% macro screened_out(sales, cleaning) %}
    {% set rules = pyhousing.row_rules(cleaning) %}
    select _position, _verdict[1] as reason, _verdict[2] as rule, _verdict[3] as raw_value
    from (
        select
            _position,
            case
                {% for rule in rules %}
                    when {{ rule.drops }} then ['{{ rule.reason }}', {{ pyhousing.literal(rule.rule) }}, {{ rule.value }}::varchar]
                {% endfor %}
            end as _verdict
        from {{ sales }}
        {% if cleaning.duplicates %}left join ({{ pyhousing.duplicates(sales, cleaning, rules) }}) using (_position){% endif %}
    )
    where _verdict is not null
{% endmacro %}


{# All but one of each sale's complete rows, with the one that they repeat. #}
{% macro duplicates(sales, cleaning, rules) %}
    {% set keys, is_unidentified = cleaning.duplicates['keys'] | join(', '), cleaning.duplicates.is_unidentified %}
    {% set whole_row = 'row(' ~ cleaning.whole_row | join(', ') ~ ')' %}
    {% set fingerprints %}
        {% for columns in [keys, cleaning.whole_row | join(', ')] %}
            {{ 'union all' if loop.last }}
            select _position, hash({{ columns }}) as _key from {{ sales }}
            where {{ 'not' if loop.first }} ({{ is_unidentified }}) and _unreadable is null
            {% for rule in rules if rule.reason == 'missing' %} and not {{ rule.drops }}{% endfor %}
        {% endfor %}
    {% endset %}
    select _position, 'repeats sale ' || first_value(sale_id) over copies as _repeats
    from {{ sales }}
    -- Comparing whole rows is slow, so only rows that share a fingerprint are compared.
    semi join ({{ pyhousing.rows_with_shared_key(fingerprints) }}) using (_position)
    window copies as (
        partition by {{ keys }}, if({{ is_unidentified }}, {{ whole_row }}, null)
        -- Of two copies, such as a cancelled and a completed record, keep one that later rules keep.
        order by
            (false{% for rule in rules if rule.reason in ('out_of_bounds', 'filtered') %} or {{ rule.drops }}{% endfor %}) is true,
            {{ whole_row }},
            _position
    )
    qualify row_number() over copies > 1
{% endmacro %}


{# The rows of a query whose `_key` another row has too. Where few do, sorting takes half the time of grouping. #}
{% macro rows_with_shared_key(query) %}
    select * from ({{ query }})
    window by_key as (order by _key)
    qualify _key = lag(_key) over by_key or _key = lead(_key) over by_key
{% endmacro %}


{#
    Zhang (2018), Appendix A: drop small location-years, then sales far from their location-year's median, and repeat
    until nothing more goes. Each round revisits only the groups that lost a sale.
#}
{% macro outliers(sales, rule) %}
    with recursive rounds as (
        select
            _position,
            dense_rank() over (order by {% for part in rule.location %}{{ part }}, {% endfor %} sale_year) as group_number,
            {% for variable in rule.variables %}
                if(isfinite({{ variable.sql }}), {{ variable.sql }}, null) as value_{{ loop.index }},
            {% endfor %}
            null::varchar[] as verdict
        from {{ sales }}

        union all

        select * from (
            select
                rounds.* exclude (verdict),
                case
                    when n_sales < {{ rule.min_group_size }} then ['small_group', 'min_group_size', n_sales::varchar]
                    {% for variable in rule.variables %}
                        -- A MAD of zero, as among identical flats, drops nothing.
                        when abs(value_{{ loop.index }} - median_{{ loop.index }})
                            > {{ rule.mads }} * {{ pyhousing.as_standard_deviation('nullif(mad_' ~ loop.index ~ ', 0)') }}
                            then ['outlier', {{ pyhousing.literal(variable.name) }}, value_{{ loop.index }}::varchar]
                    {% endfor %}
                end as verdict
            from rounds
            inner join (
                select
                    group_number,
                    {% for variable in rule.variables %}
                        median(value_{{ loop.index }}) as median_{{ loop.index }}, mad(value_{{ loop.index }}) as mad_{{ loop.index }},
                    {% endfor %}
                    count(*) as n_sales
                from rounds
                where verdict is null
                group by group_number
            ) using (group_number)
            where rounds.verdict is null
        )
        qualify count(verdict) over (partition by group_number) > 0
    )

    select _position, verdict[1] as reason, verdict[2] as rule, verdict[3] as raw_value from rounds
    where verdict is not null
{% endmacro %}


{# The median absolute deviation of normal values, times this factor, is their standard deviation. #}
{% macro as_standard_deviation(mad) -%}
    1.4826 * {{ mad }}
{%- endmacro %}


{# Every dropped row, with its reason. Singletons go last, since the other rules can leave a sale alone in its group. #}
{% macro dropped(sales, screened_out, flags, cleaning) %}
    with

    before_outliers as (
        select * from {{ screened_out }}
        {% if cleaning.exclude %}
            union all
            select _position, flag, 'exclude', detail from {{ flags }} where is_excluded and is_reason
        {% endif %}
    ),

    before_singletons as (
        select * from before_outliers
        {% if cleaning.outliers %}
            union all
            select * from ({{ pyhousing.outliers(sales ~ ' anti join before_outliers using (_position)', cleaning.outliers) }})
        {% endif %}
    )

    select * from before_singletons
    {% if cleaning.singletons %}
        {% set columns = cleaning.singletons | join(', ') %}
        union all
        select _position, 'singleton', 'singletons', concat_ws(' / ', {{ columns }})
        from {{ sales }}
        anti join before_singletons using (_position)
        qualify count(*) over (partition by {{ columns }}) = 1
    {% endif %}
{% endmacro %}


{# A subquery for the rows that cleaning would have dropped on a past day, when no later sale was known. #}
{% macro dropped_as_of(cutoff, sales, cleaning, audit) %}
    (
        with past_sales as not materialized (select * from {{ sales }} where sale_date <= date '{{ cutoff }}')
        , past_screened_out as materialized ({{ pyhousing.screened_out('past_sales', cleaning) }})
        {% if cleaning.exclude %}
            , past_gaps as materialized ({{ pyhousing.price_gaps('past_sales', 'past_screened_out', audit) }})
            , past_flags as materialized ({{ pyhousing.audit_flags('past_sales', 'past_gaps', cleaning, audit) }})
        {% endif %}
        select * from ({{ pyhousing.dropped('past_sales', 'past_screened_out', 'past_flags', cleaning) }})
    )
{% endmacro %}
