{#
    The flag `changed_home`, for sales of a property that was not then the home that it is at its next sale.
    `uninformative` has the rows whose price says nothing of their home, and so cannot show that it changed.
#}
{% macro resale_flags(gaps, uninformative, audit) %}
    {# A size that changes by more than this factor is a new building or a large extension, and no new measurement. #}
    {% set size_ratio = 1.3 %}
    {# A new description shows a change if the price jumps by this factor, and by this many standard deviations. #}
    {% set described_ratio, described_deviations = 1.5, 3 %}
    {# With no other sign of a change, the jump must be larger. #}
    {% set wild_ratio, wild_deviations = 1.8, 6 %}
    {# A home drifts away from its market, so each year between its sales allows this much more, in logs. #}
    {% set yearly_drift = 0.02 %}
    {# A quarter of a normal variable's values lie within this many standard deviations of its mean. #}
    {% set lowest_quarter = 0.3186 %}
    {# Fewer resales than this show no spread. #}
    {% set fewest_resales = 10 %}

    with

    sales as not materialized (
        select *, ln(price) - trend as level, not_a_home is null as is_home from {{ gaps }}
        anti join {{ uninformative }} using (_position)
    ),

    -- Sorting every sale is the audit's slowest step, so it carries only what picks out the few suspects, and
    -- breaks ties only where a home can have two rows with one date and price.
    resales as materialized (
        select
            lag(_position) over history as first_position,
            _position as second_position,
            level - lag(level) over history as jump,
            size / lag(size) over history as growth,
            is_home and not lag(is_home) over history as was_no_home
        from sales
        where is_screened_in and home is not null and non_market is null and gap is not null
        window history as (partition by home order by sale_date, level {{ ', size, peers' if 'home' in audit.links }})
        qualify first_position is not null
    ),

    -- From the smallest quarter of the jumps, since half of a growing town's resales can have been land.
    noise as materialized (
        select if(count(*) >= {{ fewest_resales }}, quantile_cont(abs(jump), 0.25) / {{ lowest_quarter }}, null) as noise
        from resales
    ),

    suspects as materialized (
        select
            *,
            abs(ln(growth)) > ln({{ size_ratio }}) as is_resized,
            abs(jump) > greatest(ln({{ described_ratio }}), {{ described_deviations }} * noise) as has_jumped
        from resales
        cross join noise
        where was_no_home or is_resized or has_jumped
    ),

    suspect_sales as materialized (
        select _position, home, sale_date, gap, size, peers from {{ gaps }}
        where _position in (select unnest([first_position, second_position]) from suspects)
    ),

    judged as materialized (
        select
            suspects.*,
            sold.home,
            bought.sale_date as first_date,
            sold.sale_date as second_date,
            abs(bought.gap) > abs(sold.gap) as is_first_odder,
            case
                when was_no_home then 'it was no home'
                when is_resized then printf('its size is %.2f times this', growth)
                when sold.peers != bought.peers or (sold.size is null) != (bought.size is null)
                    then 'it is described otherwise, and fetches ' || {{ pyhousing.ratio_in_words('jump') }} || ' this'
            end as change
        from suspects
        inner join suspect_sales as bought on first_position = bought._position
        inner join suspect_sales as sold on second_position = sold._position
    ),

    last_changes as (
        select
            home,
            max(first_date) as last_old_date,
            arg_max(second_position, (second_date, jump)) as first_new_position,
            arg_max('on ' || second_date || ', ' || change, (second_date, jump)) as detail
        from judged
        where change is not null
        group by home
    ),

    found as (
        -- Dropping only the sale before the change would pair the one before that across it.
        select _position, detail from sales
        inner join last_changes using (home)
        where sale_date <= last_old_date and _position != first_new_position

        union all

        -- With only the prices to go by, the sale that is further from its local level goes.
        select
            if(is_first_odder, first_position, second_position),
            'on ' || if(is_first_odder, second_date, first_date) || ', it fetches '
            || {{ pyhousing.ratio_in_words('if(is_first_odder, jump, -jump)') }} || ' this, net of the market'
        from judged
        where
            change is null and noise is not null and abs(jump)
            > greatest(ln({{ wild_ratio }}), {{ wild_deviations }} * noise) + {{ yearly_drift }} * (second_date - first_date) / 365
    )

    select _position, 'changed_home' as flag, min(detail) as detail from found
    group by _position
{% endmacro %}
