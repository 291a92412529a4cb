{# Flags for prices that are tokens, stand in for an unknown one, or lie far from their local level. #}
{% macro price_flags(gaps, audit) %}
    {# A price is far beyond both this factor and this many standard deviations. Sound prices have heavy tails. #}
    {% set far_ratio, far_deviations = 3, 5 %}
    {# No district is this many times cheaper than its market, so a lower price is a token. #}
    {% set nominal_ratio = 30 %}
    {# With no place to go by, prices that this share of the sales reach are a district's, and no error. #}
    {% set district_share = 0.01 %}
    {# A far price is confirmed by another sale of the home whose gap is within this factor of its own. #}
    {% set confirming_ratio = 2 %}
    {# A placeholder misses the level of most of its homes by this many standard deviations. A list price does not. #}
    {% set placeholder_deviations = 2 %}
    {# Its homes also vary in worth at least this share as much as all homes do. Those at a list price are alike. #}
    {% set placeholder_variety = 0.5 %}
    {# Where homes and prices hardly vary, log differences under this show neither. #}
    {% set least_difference = 0.1 %}
    {% set variety = pyhousing.as_standard_deviation('mad(ln(price) - gap - trend)') %}

    with

    sales as not materialized (
        select *, greatest(ln({{ far_ratio }}), {{ far_deviations }} * spread) as fence from {{ gaps }}
        where is_screened_in and gap is not null
    ),

    sampled as not materialized (
        select * from sales
        where is_sampled
    ),

    limits as materialized (
        select
            {% if audit.has_place %}
                0 as lowest,
                0 as highest,
            {% else %}
                greatest(quantile_cont(gap, {{ district_share }}) - ln({{ far_ratio }}), -ln({{ nominal_ratio }})) as lowest,
                least(quantile_cont(gap, {{ 1 - district_share }}) + ln({{ far_ratio }}), ln({{ nominal_ratio }})) as highest,
            {% endif %}
            {{ variety }} as variety
        from sampled
        where not is_token and coalesce(non_market, not_a_home) is null
    ),

    placeholder_prices as (
        select price from sampled
        semi join ({{ pyhousing.price_spikes('sampled') }}) using (price)
        cross join limits
        group by price
        having
            median(abs(gap)) > greatest({{ placeholder_deviations }} * median(spread), {{ least_difference }})
            and (
                median(abs(gap)) > median(fence)
                or {{ variety }} > greatest({{ placeholder_variety }} * any_value(variety), {{ least_difference }})
            )
    ),

    suspects as materialized (
        select
            _position, home, sale_date, price, gap,
            is_token or gap < -ln({{ nominal_ratio }}) as is_nominal,
            price in (select price from placeholder_prices) as is_placeholder,
            gap < least(-fence, lowest) or gap > greatest(fence, highest) as is_far
        from sales
        cross join limits
        where is_nominal or is_placeholder or is_far
    ),

    far as (
        select * from suspects
        where not is_nominal and not is_placeholder
    ),

    confirmed as (
        select far._position from far
        semi join (select * from sales where home in (select home from far)) as other
            on
                far.home = other.home and far.sale_date != other.sale_date and far.price != other.price
                and abs(far.gap - other.gap) < ln({{ confirming_ratio }})
    )

    select
        _position,
        case when is_nominal then 'nominal_price' when is_placeholder then 'placeholder_price' else 'far_from_local' end as flag,
        concat(
            'the price of ' || n_sales || ' sales, and ', {{ pyhousing.ratio_in_words('gap') }}, ' the local level'
        ) as detail
    from suspects
    anti join confirmed using (_position)
    left join (select price, count(*) as n_sales from suspects where is_placeholder group by price) using (price)
{% endmacro %}


{# The prices that occur far more often than any near them. #}
{% macro price_spikes(sales) -%}
    {# Round prices are all common, so a spike must be this many times as common as each of its neighbours. #}
    {%- set ratio = 5 -%}
    {# Neighbours lie within this in logs (1.5 times), which is wide enough to hold other round prices. #}
    {%- set reach = 0.4 -%}
    {# A price of no more days than this may be a deal or a launch, so it counts its days and not its rows. #}
    {%- set few_days = 3 -%}
    select price
    from (
        select price, count(distinct sale_date) as n_days, if(n_days > {{ few_days }}, count(*), n_days) as n_times
        from {{ sales }}
        group by price
        having n_days > 1
    )
    qualify n_times >= {{ ratio }} * coalesce(
        max(n_times) over (order by ln(price) range between {{ reach }} preceding and {{ reach }} following exclude current row), 1
    )
{%- endmacro %}


{# A difference in log price, as in "2.5 times". #}
{% macro ratio_in_words(gap) -%}
    if({{ gap }} > 0, printf('%.1f times', exp({{ gap }})), printf('%.2g times', exp({{ gap }})))
{%- endmacro %}
