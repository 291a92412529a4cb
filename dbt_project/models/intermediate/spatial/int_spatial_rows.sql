-- Each fit's sales, numbered along a Z-order curve so that near sales have near numbers.
-- The regressors join last, since every sort would carry them along.
{% set plan = pyhousing.fit_plan() %}
{% set has_repeat_sales = plan.spatial | selectattr('method', 'eq', 'repeat_sales') | list %}

with

valued as (
    select
        candidates.fit_name,
        candidates._position,
        sales.sale_id,
        sales._id_order,
        sales._content,
        sales.property_id,
        sales.sale_date,
        {% for name in ['east', 'north', 'time'] %}
            {{ pyhousing.place_column(plan.spatial, loop.index0) }} as {{ name }},
        {% endfor %}
        sales.price
    from {{ ref('pyhousing', 'int_spatial_values') }} as candidates
    inner join (
        select
            *,
            {{ pyhousing.id_order(plan) }} as _id_order,
            hash(*columns(* exclude (_position, sale_id))) as _content
        from {{ ref('pyhousing', 'int_sales') }}
    ) as sales on candidates._position = sales._position
    where candidates.is_complete
),

frames as (
    select
        fit_name,
        median(east) as centre_east,
        median(north) as centre_north
    from valued
    group by fit_name
),

-- Degrees become a point in space, with u and v on the plane that touches the Earth at the centre.
-- Straight-line distances then rank as great-circle ones do, and are never shorter than on that plane.
placed as (
    select
        valued.*,
        {% if plan.coordinates and plan.coordinates.in_degrees %}
            cos(radians(north)) * cos(radians(east - centre_east)) * {{ pyhousing.earth_radius() }} as forwards,
            sin(radians(north)) * {{ pyhousing.earth_radius() }} as polewards,
            cos(radians(north)) * sin(radians(east - centre_east)) * {{ pyhousing.earth_radius() }} as u,
            cos(radians(centre_north)) * polewards - sin(radians(centre_north)) * forwards as v,
            sin(radians(centre_north)) * polewards + cos(radians(centre_north)) * forwards as w
        {% else %}
            east as u,
            north as v,
            0::double as w
        {% endif %}
    from valued
    inner join frames on valued.fit_name = frames.fit_name
),

extents as (
    select
        fit_name,
        min(u) as least_u,
        min(v) as least_v,
        (pow(2, 31) - 1) / greatest(max(u) - min(u), max(v) - min(v), 1e-9) as steps_per_metre
    from placed
    group by fit_name
),

ordered as (
    select
        placed.*,
        {{ pyhousing.z_order('(u - least_u) * steps_per_metre', '(v - least_v) * steps_per_metre') }},
        -- A pseudo-random `lot` chooses among equally near neighbours, since files come sorted by price or date.
        (hash(hash(sale_date, price, east, north, property_id)) >> 33)::integer as lot,
        row_number() over (partition by placed.fit_name order by lot, _content, _id_order, _position) as tie
    from placed
    inner join extents on placed.fit_name = extents.fit_name
),

numbered as (
    select
        fit_name,
        _position,
        sale_id,
        property_id,
        time,
        u,
        v,
        w,
        lot,
        tie,
        {{ 'sale_date, _id_order, price,' if has_repeat_sales }}
        (row_number() over (partition by fit_name order by z_order, u, v, w, tie) - 1)::integer as point
    from ordered
),

linked as (
    select
        *,
        {% if has_repeat_sales %}
            if(
                property_id is null,
                null,
                lag(point) over (partition by fit_name, property_id order by sale_date, _id_order, price, _position)
            ) as previous_point
        {% else %}
            null::integer as previous_point
        {% endif %}
    from numbered
)

select * from {{ ref('pyhousing', 'int_spatial_values') }}
left join linked using (fit_name, _position)
