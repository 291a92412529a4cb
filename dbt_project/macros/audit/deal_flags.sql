{# Flags for rows that share a date and a price: `several_rows` of one sale, and a `bulk_deal` on several homes. #}
{% macro deal_flags(sales, gaps, cleaning, audit) %}
    {# A row under this share of its sale's largest size is an annex, such as a cellar, a garage or a plot. #}
    {% set annex_share = 0.4 %}
    {# One home that is measured twice can differ by this factor. #}
    {% set size_tolerance = 1.05 %}
    {# A large annex, unlike a second home, leaves the log price within this of the largest home's level. #}
    {% set annex_gap = 0.1 %}
    {# Up to this many rows can be one sale filed again: fewer if they differ in some column, more if they are copies. #}
    {% set most_refilings, most_copies = 3, 5 %}
    {# No price nearer to its level than this can be a total: see `is_total`, for two homes. #}
    {% set least_total_gap = 0.4 %}
    {# A deal holds at least this share of the overpriced sales at its price. A list price recurs on other days. #}
    {% set least_share_of_price = 0.5 %}
    {# Two deeds with one date and price are more often chance than a deal. Without ids, they may be one deed. #}
    {% set fewest_homes = 3 if 'sale_key' in audit.links else 2 %}

    with

    -- A row comes once for each link that ties it to others: a sale's id, a home's id or the `same_sale` columns.
    linked as materialized (
        {{ pyhousing.no_rows({'_position': 'bigint', 'deal': 'ubigint', 'link': 'varchar'}) }}
        {% for link in audit.links %}
            {% set keyed -%}
                select _position, hash({{ link }}, sale_date, price) as _key from {{ gaps }} where {{ link }} is not null
            {%- endset %}
            union all
            select _position, _key, '{{ link }}' from ({{ pyhousing.rows_with_shared_key(keyed) }})
        {% endfor %}
    ),

    contents as (
        select
            _position,
            sale_id,
            {{ '(sale_id, _position)' if 'sale_key' in audit.links else '_position' }} as tie,
            hash({{ cleaning.whole_row | reject('eq', '"sale_id"') | join(', ') }}) as content
        from {{ sales }}
        semi join linked using (_position)
    ),

    parts as materialized (
        select
            *,
            max(size) filter (not_a_home is null) over (partition by link, deal) as largest,
            not_a_home is null and coalesce(size >= {{ annex_share }} * largest, largest is null) as is_home
        from linked
        inner join {{ gaps }} using (_position)
        inner join contents using (_position)
    ),

    deals as (
        select
            link,
            deal,
            count(*) as n_rows,
            count(*) filter (is_home) as n_home_rows,
            count(distinct home) filter (is_home) as n_ids,
            max(size) filter (is_home) > {{ size_tolerance }} * min(size) filter (is_home) as has_two_sizes,
            coalesce(
                (has_two_sizes and link != 'home' and coalesce(min(gap) filter (is_home) > {{ annex_gap }}, true))
                -- Where nothing marks one of a deed's parcels as the home, its price is not that of any one of them.
                or (n_ids > 1 and has_two_sizes is null and count(distinct peers) filter (is_home) = 1)
                or (
                    -- An expensive house on two rows is more common than two homes that nothing tells apart.
                    (n_home_rows > 2 or n_ids > 1 or has_two_sizes)
                    and {{ pyhousing.is_total('median(gap) filter (is_home)', 'n_home_rows', 'max(spread)') }}
                ),
                false
            ) as is_bulk,
            -- Identical flats that sell together, each at its own price. Their id may be only the building's.
            (n_ids > 1 and has_two_sizes is false) or (
                link != 'sale_key' and n_home_rows = n_rows and n_rows
                > if(count(distinct content) = n_rows or {{ not cleaning.duplicates }}, {{ most_refilings }}, {{ most_copies }})
            ) as is_block
        from parts
        group by link, deal
    ),

    -- Every link ranks rows in the same order, so that one row of a sale always stays.
    ranked as materialized (
        select *, row_number() over preference as rank, first_value(sale_id) over preference as first_id
        from parts
        inner join deals using (link, deal)
        window preference as (
            partition by link, deal
            order by is_screened_in desc, not_a_home is null desc, size desc nulls last, content asc, tie asc
        )
    ),

    extra_rows as materialized (
        select _position, min('one of ' || n_rows || ' rows of sale ' || first_id) as detail
        from ranked
        where rank > 1 and not (is_home and (is_bulk or is_block))
        group by _position
    ),

    -- With no link, a deal shows as a price that is too high for one home and too rare for a coincidence. Each row
    -- is judged twice: within the whole market, whose scope is null, and within its place.
    overpriced as materialized (
        select _position, sale_date, price, gap, spread, unnest([null, place]) as scope
        from {{ gaps }}
        anti join extra_rows using (_position)
        where gap > {{ least_total_gap }} and not_a_home is null
    ),

    suspects as materialized (
        select sale_date, price, scope, count(*) as n_homes, list(_position) as positions
        from overpriced
        group by sale_date, price, scope
        having n_homes >= {{ fewest_homes }} and {{ pyhousing.is_total('median(gap)', 'count(*)', 'max(spread)') }}
    ),

    prices as (
        select price, scope, count(*) as n_at_price
        from overpriced
        semi join suspects using (price)
        group by price, scope
    ),

    dates as (
        select sale_date, count(*) / sum(count(*)) over () as date_share from {{ gaps }}
        group by sale_date
    ),

    bulk as (
        select unnest(positions) as _position, n_homes
        from suspects
        inner join prices on suspects.price = prices.price and suspects.scope is not distinct from prices.scope
        inner join dates using (sale_date)
        where
            {{ pyhousing.is_no_coincidence('n_homes', 'n_at_price', 'date_share') }}
            and n_homes >= {{ least_share_of_price }} * n_at_price
        union all
        select _position, n_home_rows from ranked
        where is_bulk and is_home
    )

    select _position, 'several_rows' as flag, detail from extra_rows
    union all
    select _position, 'bulk_deal', 'one price for ' || max(n_homes) || ' homes' from bulk
    group by _position
{% endmacro %}


{# Whether a price that stands on `n` homes is nearer to their total than to the price of one. #}
{% macro is_total(gap, n, spread) -%}
    {# A total is n times the level. This power of n is a little over halfway there, in logs. #}
    {%- set power = 0.6 -%}
    {# Where prices vary widely, the gap must also be this many standard deviations. #}
    {%- set deviations = 1.5 -%}
    ({{ n }} > 1 and {{ gap }} > greatest({{ power }} * ln(greatest({{ n }}, 1)), {{ deviations }} * {{ spread }}))
{%- endmacro %}


{# Whether `n` of a price's `n_at_price` sales on one date are no coincidence, if the date has `date_share` of all sales. #}
{% macro is_no_coincidence(n, n_at_price, date_share) -%}
    {# The log likelihood ratio of a Poisson count. 3 is odds of 20 to 1 against chance. #}
    {%- set least_evidence = 3 -%}
    {# Half a sale is added, so that a price that is seen on no other day still has some chance. #}
    {%- set expected = '((' ~ n_at_price ~ ' - ' ~ n ~ ' + 0.5) * ' ~ date_share ~ ')' -%}
    {%- set others = '(' ~ n ~ ' - 1)' -%}
    (
        {{ others }} > {{ expected }}
        and {{ others }} * ln(greatest({{ others }}, 1) / {{ expected }}) - {{ others }} + {{ expected }} > {{ least_evidence }}
    )
{%- endmacro %}
