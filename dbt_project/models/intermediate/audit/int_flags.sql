{% set sales, gaps = ref('pyhousing', 'stg_sales'), ref('pyhousing', 'int_price_gaps') %}
{% set cleaning, audit = pyhousing.plan().cleaning, pyhousing.audit() %}

{{ pyhousing.audit_flags(sales, gaps, cleaning, audit) if audit else pyhousing.no_rows({
    '_position': 'bigint', 'flag': 'varchar', 'detail': 'varchar', 'gap': 'double', 'rank': 'integer',
    'is_excluded': 'boolean', 'is_reason': 'boolean',
}) }}
