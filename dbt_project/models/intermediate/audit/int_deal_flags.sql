-- Rows that share a date and a price: several rows of one sale, and several homes sold for one price.
-- depends_on: {{ ref('pyhousing', 'stg_sales') }}
{% set audit = pyhousing.audit() %}
{% set cleaning = pyhousing.plan().cleaning %}
{% set whole_row = cleaning.whole_row or ['0'] %}
{% set links = {'sale_key': audit.has_sale_id, 'home': audit.has_property_id, 'same_sale': audit.same_sale} %}

with

audit_rows as not materialized (
    select * from {{ ref('pyhousing', 'int_price_gaps') }}
),

-- A row comes once for each link that ties it to others: a sale's id, a home's id or the `same_sale` columns.
linked as (
    {{ pyhousing.no_rows({'_position': 'bigint', 'link': 'varchar', 'deal': 'ubigint'}) }}
    {% for link, is_known in links.items() if is_known %}
        union all
        select
            _position,
            '{{ link }}' as link,
            hash({{ link }}, sale_date, price) as deal
        from audit_rows
        where
            deal in (
                select hash({{ link }}, sale_date, price) from audit_rows as others
                where others.{{ link }} is not null
                group by all
                having count(*) > 1
            )
    {% endfor %}
),

contents as (
    select
        _position,
        sale_id,
        {{ '(sale_id, _position)' if audit.has_sale_id else '_position' }} as tie,
        hash({{ whole_row | reject('eq', '"sale_id"') | join(', ') }}) as content
    from {{ ref('pyhousing', 'stg_sales') }}
    semi join linked using (_position)
),

parts as (
    select
        *,
        max(size) filter (not_a_home is null) over (partition by link, deal) as largest,
        -- The others are annexes: cellars, garages and plots.
        not_a_home is null and coalesce(size >= 0.4 * largest, largest is null) as is_home
    from linked
    inner join audit_rows using (_position)
    inner join contents using (_position)
),

deals as (
    select
        link,
        deal,
        count(*) as n_rows,
        count(*) filter (is_home) as n_home_rows,
        count(distinct home) filter (is_home) as n_ids,
        -- One home's size can be measured twice.
        max(size) filter (is_home) > 1.05 * min(size) filter (is_home) as has_two_sizes,
        coalesce(
            -- A large annex, unlike a second home, leaves the price about that of the largest.
            (has_two_sizes and link != 'home' and coalesce(min(gap) filter (is_home) > 0.1, true))
            -- Where nothing marks one of a deed's parcels as the home, its price is not that of any one of them.
            or (n_ids > 1 and has_two_sizes is null and count(distinct peers) filter (is_home) = 1)
            or (
                -- A dear house on two rows is more common than two homes that nothing tells apart.
                (n_home_rows > 2 or n_ids > 1 or has_two_sizes)
                and {{ pyhousing.is_total('median(gap) filter (is_home)', 'n_home_rows', 'max(spread)') }}
            ),
            false
        ) as is_bulk,
        -- Identical flats that sell together, each at its own price. Their id may be only the building's.
        (n_ids > 1 and has_two_sizes is false) or (
            link != 'sale_key' and n_home_rows = n_rows
            and n_rows > if(count(distinct content) = n_rows or {{ not cleaning.duplicates }}, 3, 5)
        ) as is_block
    from parts
    group by link, deal
),

-- Every link ranks rows in the same order, so that one row of a sale always stays.
ranked as (
    select
        *,
        row_number() over preference as rank,
        first_value(sale_id) over preference as first_id
    from parts
    inner join deals using (link, deal)
    window preference as (
        partition by link, deal
        order by is_screened_in desc, not_a_home is null desc, size desc nulls last, content asc, tie asc
    )
),

extra_rows as materialized (
    select
        _position,
        'several_rows' as flag,
        'one of ' || n_rows || ' rows of sale ' || first_id as detail
    from ranked
    where rank > 1 and not (is_home and (is_bulk or is_block))
),

-- With no link, a deal shows as a price that is too high for one home and too rare for a coincidence.
dear as materialized (
    select * from audit_rows
    anti join extra_rows using (_position)
    where gap > 0.4 and not_a_home is null
),

suspects as (
    {% for scope in ['null::ubigint', 'place::ubigint'] %}
        {{ 'union all' if not loop.first }}
        select
            sale_date,
            price,
            {{ scope }} as scope,
            count(*) as n_homes,
            list(_position) as positions
        from dear
        group by sale_date, price, scope
        having {{ pyhousing.is_total('median(gap)', 'count(*)', 'max(spread)') }}
    {% endfor %}
),

shares as (
    {% for scope in ['null::ubigint', 'place::ubigint'] %}
        {{ 'union all' if not loop.first }}
        select
            price,
            {{ scope }} as scope,
            count(*) as n_at_price
        from dear
        semi join suspects using (price)
        group by price, scope
    {% endfor %}
),

date_shares as (
    select
        sale_date,
        count(*) / sum(count(*)) over () as date_share
    from audit_rows
    group by sale_date
),

bulk as (
    select
        unnest(positions) as _position,
        n_homes
    from suspects
    inner join shares on suspects.price = shares.price and suspects.scope is not distinct from shares.scope
    inner join date_shares using (sale_date)
    where
        {{ pyhousing.is_no_coincidence('n_homes', '(n_at_price - n_homes + 0.5) * date_share') }}
        -- A price that a place's dear homes also fetch on other days is a list price.
        and n_homes >= 0.5 * n_at_price
        -- Two deeds are more often chance than a deal.
        and n_homes > {{ 2 if audit.has_sale_id else 1 }}

    union all

    select
        _position,
        n_home_rows
    from ranked
    where is_bulk and is_home
)

select
    _position,
    flag,
    min(detail) as detail
from extra_rows
group by _position, flag

union all

select
    _position,
    'bulk_deal' as flag,
    'one price for ' || max(n_homes) || ' homes' as detail
from bulk
group by _position
