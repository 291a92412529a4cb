-- Fits with the same sales and rules share one search, for the largest k that any of them needs.
with

settings as (
    {{ pyhousing.no_rows({
        'fit_name': 'varchar', 'is_sensitivity': 'boolean',
        'k': 'integer', 'past_only': 'boolean', 'skips_home': 'boolean',
    }) }}
    {% for fit in pyhousing.fit_plan().spatial if fit.neighbors %}
        {% set given = fit.neighbors %}
        union all
        values (
            {{ pyhousing.literal(fit.name) }},
            {{ fit.sensitivity_of is string }},
            {{ given.k | max }},
            {{ given.past_only }},
            {{ given.exclude_same_property }}
        )
    {% endfor %}
),

samples as (
    select
        fit_name,
        count(*) as n_points,
        sum(hash(_position, time)) as fingerprint
    from {{ ref('pyhousing', 'int_spatial_rows') }}
    where point is not null
    group by fit_name
)

select
    fit_name,
    is_sensitivity,
    arg_min(fit_name, (is_sensitivity, fit_name)) over alike as neighbor_set,
    dense_rank() over (order by n_points, fingerprint, past_only, skips_home)::smallint as set_number,
    max(k) over alike as k,
    past_only,
    skips_home,
    n_points
from settings
inner join samples using (fit_name)
window alike as (partition by n_points, fingerprint, past_only, skips_home)
