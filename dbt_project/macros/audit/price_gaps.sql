{#
    Each priced row, with the `gap` from its log price to its local level, and the `spread` of the gaps in its place.
    The level is a median polish by time, size and each peer column. Its part that moves with time is `trend`.
#}
{% macro price_gaps(sales, screened_out, audit) %}
    {# This many sales set the levels as well as all would, and a median holds its values in memory. #}
    {% set sample_size = 500000 %}
    {# Fewer sales than this show no spread, and so no level to judge a price by. #}
    {% set fewest_for_spread = 20 %}
    {# The size effect is a least-squares slope, so gaps beyond this (7 times the level) must not steer it. #}
    {% set widest_gap = 2 %}
    {# Log sizes that vary less than this are one size, and give no slope. #}
    {% set least_size_spread = 0.01 %}
    {# A median of three outvotes one wild price. A finer step only refines a coarser one, so it waits for more. #}
    {% set by_time = [
        {'name': 'yearly', 'by': 'sale_year', 'fewest': 3},
        {'name': 'quarterly', 'by': 'sale_year, sale_quarter', 'fewest': 30},
    ] %}
    {% set by_peer, by_peer_and_year = [], [] %}
    {% for peer in audit.peers %}
        {% do by_peer.append({'name': 'among_' ~ loop.index, 'by': 'peer_' ~ loop.index, 'fewest': 3}) %}
        {% do by_peer_and_year.append({'name': 'local_' ~ loop.index, 'by': 'sale_year, peer_' ~ loop.index, 'fewest': 5}) %}
    {% endfor %}
    {% set peer_steps = by_peer + by_peer_and_year %}
    {% set size_term = 'coalesce(elasticity * (ln(size) - usual_size), 0)' %}

    with

    -- Rows that a filter drops still count towards the deals that they are in.
    priced as not materialized (
        select * from {{ sales }}
        anti join (select _position from {{ screened_out }} where reason = 'duplicate') using (_position)
        where _unreadable is null and sale_date is not null and price > 0
    ),

    sampling as materialized (
        select (count(*) // {{ sample_size }} + 1)::ubigint as _one_in from priced
    ),

    -- Rows with one date and price are sampled together.
    sampled as materialized (
        select {{ pyhousing.audit_columns(audit) }}
        from priced
        anti join {{ screened_out }} using (_position)
        where hash(sale_date, price) % (select _one_in from sampling) = 0
    ),

    -- Each price counts once, since half of a register can be transfers at one token price.
    yearly_prices as materialized (
        select distinct sale_year, price from sampled
    ),

    overall as materialized (
        select median(price) as overall_price from yearly_prices
    ),

    usual_prices as materialized (
        select sale_year, median(price) as usual_price from yearly_prices
        group by sale_year
    ),

    market_sales as not materialized (
        select * from sampled
        where coalesce(non_market, not_a_home) is null
    ),

    -- A deal on 200 flats must not set the level that it is judged by, so one row stands for it.
    deals as (
        select sale_date, price
        from (select sale_date, price, count(*) as n_rows from market_sales group by all having n_rows > 1)
        inner join (select price, count(*) as n_at_price from market_sales group by all) using (price)
        inner join (select sale_date, count(*) as n_on_date from market_sales group by all) using (sale_date)
        cross join (select count(*) as n_sales from market_sales)
        cross join sampling
        where {{ pyhousing.is_no_coincidence('n_rows', 'n_at_price', '_one_in * n_on_date / n_sales') }}
    ),

    rest_of_deals as (
        select _position from market_sales
        semi join deals using (sale_date, price)
        qualify row_number() over (partition by sale_date, price order by coalesce(size, 0) desc, peers desc) > 1
    ),

    reference_sales as materialized (
        select
            sale_year, sale_quarter, {% for step in by_peer %}{{ step.by }}, {% endfor %} place, size,
            ln(price / overall_price) as gap
        from market_sales
        anti join rest_of_deals using (_position)
        -- A placeholder can fill most of a year, and would then be its level.
        anti join ({{ pyhousing.price_spikes('sampled') }}) using (price)
        inner join usual_prices using (sale_year)
        cross join overall
        where not {{ pyhousing.is_token(audit) }}
    ),

    {{ pyhousing.polish_steps(by_time, 'reference_sales') }}

    size_effect as materialized (
        select
            avg(ln(size)) as usual_size,
            regr_slope(least(greatest(gap, -{{ widest_gap }}), {{ widest_gap }}), ln(size)) as slope,
            if(stddev_pop(ln(size)) > {{ least_size_spread }}, least(greatest(slope, 0), 1), 0) as elasticity
        from after_quarterly
        where size is not null
    ),

    after_size as materialized (
        select after_quarterly.* exclude (sale_quarter, size) replace (gap - {{ size_term }} as gap)
        from after_quarterly
        cross join size_effect
    ),

    {{ pyhousing.polish_steps(peer_steps, 'after_size') }}

    spreads as materialized (
        select place, {{ pyhousing.as_standard_deviation('median(abs(gap))') }} as spread
        from after_{{ peer_steps[-1].name if peer_steps else 'size' }}
        group by rollup(place)
        having count(*) >= {{ fewest_for_spread }}
    )

    select
        _position, sale_date, price, home, peers, place, size, non_market, not_a_home,
        {% for link in audit.links if link != 'home' %}{{ link }}, {% endfor %}
        _position not in (select _position from {{ screened_out }}) as is_screened_in,
        hash(sale_date, price) % _one_in = 0 as is_sampled,
        {{ pyhousing.is_token(audit) }} as is_token,
        {{ pyhousing.sum_of_effects(by_time + by_peer_and_year) }} as trend,
        if(
            market_spread is null,
            null,
            ln(price / overall_price) - trend - {{ size_term }} - {{ pyhousing.sum_of_effects(by_peer) }}
        ) as gap,
        greatest(spreads.spread, market_spread) as spread
    from (select {{ pyhousing.audit_columns(audit) }} from priced)
    left join usual_prices using (sale_year)
    {% for step in by_time + peer_steps %}
        left join {{ step.name }}_effects using ({{ step.by }})
    {% endfor %}
    left join spreads using (place)
    cross join (
        select * from sampling, overall, size_effect, (select max(spread) as market_spread from spreads where place is null)
    )
{% endmacro %}


{# What the audit reads of a sale. Ids and classes are hashed, as it only compares them. #}
{% macro audit_columns(audit) %}
    {# A size outside this range is a code for an unknown one. #}
    {% set sizes = '1e-9 and 1e9' %}
    _position, sale_date, price, year(sale_date) as sale_year, quarter(sale_date) as sale_quarter,
    hash(sale_id) as sale_key,
    if(property_id is null, null, hash(property_id)) as home,
    {{ pyhousing.hash_of(audit.same_sale) }} as same_sale,
    {% for peer in audit.peers %}hash({{ peer }}) as peer_{{ loop.index }}, {% endfor %}
    {{ pyhousing.hash_of(audit.peers) }} as peers,
    {{ pyhousing.hash_of(audit.peers[-1:]) }} as place,
    if({{ audit.size or 'null' }} between {{ sizes }}, {{ audit.size or 'null' }}, null)::double as size,
    {% for flag in ['non_market', 'not_a_home'] %}
        case when false then null::varchar
        {% for mark in audit[flag] %}when {{ mark.sql }} then {{ mark.detail }} {% endfor %}
        end as {{ flag }}{{ ',' if not loop.last }}
    {% endfor %}
{% endmacro %}


{% macro hash_of(parts) -%}
    {{ 'hash(' ~ parts | join(', ') ~ ')' if parts else '0::ubigint' }}
{%- endmacro %}


{# Two CTEs for each step of a median polish: the median gap of each large enough group, and the gaps less those. #}
{% macro polish_steps(steps, sales) %}
    {% for step in steps %}
        {% set before = sales if loop.first else 'after_' ~ loop.previtem.name %}
        {{ step.name }}_effects as materialized (
            select {{ step.by }}, median(gap) as {{ step.name }} from {{ before }}
            group by {{ step.by }}
            having count(*) >= {{ step.fewest }}
        ),

        after_{{ step.name }} as materialized (
            select {{ before }}.* replace (gap - coalesce({{ step.name }}, 0) as gap)
            from {{ before }}
            left join {{ step.name }}_effects using ({{ step.by }})
        ),
    {% endfor %}
{% endmacro %}


{% macro sum_of_effects(steps) -%}
    (0{% for step in steps %} + coalesce({{ step.name }}, 0){% endfor %})
{%- endmacro %}


{# Whether a price is a tiny share of its year's usual one. #}
{% macro is_token(audit) -%}
    {# An early year may have nothing but tokens, so no year's usual price counts as more than this far below all years'. #}
    {%- set widest_ratio = 10 -%}
    (price < {{ audit.nominal_share }} * greatest(coalesce(usual_price, overall_price), overall_price / {{ widest_ratio }}))
{%- endmacro %}
