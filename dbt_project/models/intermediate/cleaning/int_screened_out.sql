{{ pyhousing.screened_out(ref('pyhousing', 'stg_sales'), pyhousing.plan().cleaning) }}
