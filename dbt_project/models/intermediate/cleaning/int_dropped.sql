{{ pyhousing.dropped(
    ref('pyhousing', 'stg_sales'), ref('pyhousing', 'int_screened_out'), ref('pyhousing', 'int_flags'),
    pyhousing.plan().cleaning
) }}
