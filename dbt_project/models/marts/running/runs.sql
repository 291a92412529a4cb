{{ pyhousing.follows_the_vars() }}

select
    {{ pyhousing.literal(pyhousing.plan().version) }} as version,
    timestamp '{{ run_started_at.strftime("%Y-%m-%d %H:%M:%S") }}' as started_at,
    {{ pyhousing.literal(pyhousing.plan().config) }} as config,
    md5(coalesce(any_value(checksum), '0')) as input_fingerprint,
    coalesce(any_value(n_rows), 0) as n_input_rows
from {{ ref('pyhousing', 'input_columns') }}
