-- Python models cannot read vars, so they read this row.
{{ pyhousing.follows_the_vars() }}
{% set stocks = pyhousing.relations_under('indices', ['aggregate', 'stock']) %}
{% set published = pyhousing.published_releases() %}

select
    {{ pyhousing.literal(toyaml(pyhousing.without_passwords(pyhousing.given_vars()))) }} as vars,
    {{ pyhousing.literal(pyhousing.sales_relation()) }} as relation,
    {{ pyhousing.is_empty_run() }} as is_empty,
    {{ pyhousing.texts(pyhousing.earlier_fits()) }} as earlier_fits,
    map({{ pyhousing.texts(stocks.keys()) }}, {{ pyhousing.texts(stocks.values()) }}) as stock_relations,
    map({{ pyhousing.texts(published.keys()) }}, {{ pyhousing.texts(published.values()) }}) as published_releases,
    {{ pyhousing.literal(var('pyhousing_pending_release', none)) }} as pending_release,
    {{ pyhousing.literal(toyaml(pyhousing.release_options())) }} as release_options,
    {{ pyhousing.texts(var('pyhousing_warnings', [])) }} as warnings
