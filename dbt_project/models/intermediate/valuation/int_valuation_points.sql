-- Each round's sales and the rows that it values, along a Z-order curve. A located row finds its neighbours on the
-- map. Any other finds them on a line of all the round's sales, sorted by likeness.
with

rounds as (
    select
        *,
        (2 * row_number() over (order by fit_name, round))::integer as line
    from {{ ref('pyhousing', 'int_valuation_rounds') }}
),

round_rows as materialized (
    select
        rounds.fit_name,
        rounds.round,
        items.item,
        items.likeness,
        items.east,
        items.north,
        items.home,
        items.price is not null and items.day <= rounds.cutoff as is_known,
        rounds.has_map and items.east + items.north is not null as is_located,
        -- A home is valued after that day's sales.
        items.day - date '1970-01-01' + (items.price is null)::integer as moment,
        rounds.line
    from {{ ref('pyhousing', 'int_valuation_items') }} as items
    inner join rounds on items.fit_name = rounds.fit_name
    anti join {{ ref('pyhousing', 'int_past_drops') }} as drops
        on rounds.cutoff = drops.cutoff and items._position = drops._position and items.day <= rounds.cutoff
    where not rounds.is_reused and if(items.price is null, rounds.round = 0, items.day <= rounds.last_day)
),

placed as materialized (
    select
        line,
        line + 1 as space,
        item,
        is_known,
        true as is_sought,
        -- A tower's flats stand a millimetre apart, with like ones together.
        east + count_if(is_known) over (partition by line, east, north order by likeness) / 1000 as u,
        north as v
    from round_rows
    where is_located

    union all

    select
        line,
        line as space,
        item,
        is_known,
        not is_located as is_sought,
        count_if(is_known) over (partition by line order by likeness)::double as u,
        0 as v
    from round_rows
    where
        line in (
            select unlocated.line from round_rows as unlocated
            where not unlocated.is_located
        )
    qualify is_known or is_sought
),

extents as (
    select
        space,
        min(u) as least_u,
        min(v) as least_v,
        (pow(2, 31) - 1) / greatest(max(u) - min(u), max(v) - min(v), 1e-9) as steps
    from placed
    where is_known
    group by space
),

curve as (
    select
        placed.*,
        {{ pyhousing.z_order(
            'least(greatest((u - least_u) * steps, 0), 2147483647)',
            'least(greatest((v - least_v) * steps, 0), 2147483647)'
        ) }}
    from placed
    inner join extents using (space)
),

histories as (
    select
        fit_name,
        round,
        line,
        item,
        max(if(is_known, item, null)) over (
            partition by line, home order by moment range between unbounded preceding and 1 preceding
        ) as previous
    from round_rows
)

select
    fit_name,
    round,
    space,
    space > line as is_mapped,
    item,
    is_known,
    is_sought,
    previous,
    u,
    v,
    -- For a row to value, the place of the sale before it.
    (count_if(is_known) over (
        partition by space order by z_order, u, v, item rows between unbounded preceding and current row
    ) - 1)::integer as place
from curve
inner join histories using (line, item)
