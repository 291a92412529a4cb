{{ config(materialized='view', enabled=pyhousing.sales_call() is not none) }}
{{ pyhousing.follows_the_vars() }}

select * from {{ pyhousing.called_relation(pyhousing.sales_call()) }}
