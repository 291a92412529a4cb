{{ pyhousing.as_view() }}

select
    vintages.*,
    coalesce(rebasings.to_latest_base, 1) as to_latest_base
from {{ ref('pyhousing', 'int_vintages') }} as vintages
left join {{ ref('pyhousing', 'int_rebasings') }} as rebasings using (release, fit_name, segment)
