{{ pyhousing.only_published() }}

{% if pyhousing.has('valuations') %}
    with

    names as (
        {{ pyhousing.no_rows({'fit_name': 'varchar', 'features': 'varchar[]'}) }}
        {% for fit in pyhousing.valuation_plan().valuations %}
            union all
            values (
                {{ pyhousing.literal(fit.name) }},
                {{ pyhousing.texts((fit.numbers + fit.categories) | map(attribute='name')) }}
            )
        {% endfor %}
    ),

    parts as (
        select
            fit_name,
            property_id,
            generate_subscripts(log_parts, 1) as step,
            unnest(['market', 'place', 'history'] || features) as part,
            unnest(
                [null, null, null]
                || list_transform(numbers, lambda number: printf('%.10g', number))
                || list_slice(keys, 1, len(features) - len(numbers))
            ) as feature_value,
            unnest(log_parts) as log_part,
            exp(log_parts[1]) as typical,
            ln(value) - log_parts[1] as gap
        from {{ ref('pyhousing', 'int_valued_homes') }}
        inner join names using (fit_name)
        where value is not null
    )

    select
        fit_name,
        property_id,
        step,
        part,
        feature_value,
        -- The logarithmic mean of the two values turns parts in logs into money, whatever their order.
        if(step = 1, typical, log_part * typical * if(abs(gap) < 1e-9, 1, (exp(gap) - 1) / gap)) as amount,
        if(step = 1, null, exp(log_part)) as factor
    from parts
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
