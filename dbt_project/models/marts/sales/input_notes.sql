{% set plan = pyhousing.plan() %}
{# More sales than this are unlikely of one home. #}
{% set most_sales = 20 %}
{# Where the input's ids have been counted, that can spare a search among the sales. #}
{% set most_rows = plan.sales.get('most_rows_per_id', {}) %}
{% set home = plan.sales.id_parts[0].sql if pyhousing.has_plain_property_id(plan.sales) else none %}

with

sales as (
    select * from {{ ref('pyhousing', 'int_sales') }}
),

notes as (
    select
        name as source_file,
        1::bigint as source_row,
        'info' as severity,
        'Skipped ' || {{ pyhousing.pluralised('header_row - 1', 'row[|s] above the header.') }} as note
    from {{ ref('pyhousing', 'input_files') }}
    where header_row > 1

    union all

    select
        _file as source_file,
        min(_row) as source_row,
        'info' as severity,
        'Skipped ' || {{ pyhousing.pluralised('count(*)', '[row that holds|rows that hold] no sale: ') }}
        || _skip || '.' as note
    from {{ pyhousing.input_rows() }}
    where _skip is not null
    group by _file, _skip

    {% for note in plan.notes %}
        union all
        select
            {{ pyhousing.literal(note.file) }} as source_file,
            {{ note.row or 'null' }} as source_row,
            '{{ note.severity }}' as severity,
            {{ pyhousing.literal(note.note) }} as note
    {% endfor %}

    union all
    select
        null as source_file,
        null as source_row,
        if(sum(share_of_rows) >= 0.01 or sum(share_of_value) >= 0.02, 'warning', 'info') as severity,
        {{ pyhousing.pluralised('sum(n_rows)', '[row is|rows are] flagged, and kept, ') }}
        || printf('with %.1f%% of the value. ', 100 * sum(share_of_value))
        || 'See `sale_flags`. To leave them out, set `cleaning.exclude: ' || {{ pyhousing.flags_to_exclude() }}
        || '`.' as note
    from {{ ref('pyhousing', 'audit_summary') }}
    where not is_excluded
    having count(*) > 0

    {% if not plan.sales.sale_id and not plan.sales.id_parts %}
        union all
        select
            null as source_file,
            null as source_row,
            'warning' as severity,
            {{ pyhousing.pluralised('count(*)', '[row was dropped as a duplicate|rows were dropped as duplicates]. ') }}
            || 'With no ids and no days, such rows may be sales of identical homes. '
            || 'To keep them, set `cleaning.duplicates: false`.' as note
        from {{ ref('pyhousing', 'int_dropped') }}
        where reason = 'duplicate' and (select max(day(sales.sale_date)) from sales) = 1
        having count(*) > 0
    {% endif %}

    {% if plan.sales.sale_id and most_rows.get(plan.sales.sale_id, 2) > 1 %}
        union all
        select
            null as source_file,
            null as source_row,
            'warning' as severity,
            {{ pyhousing.pluralised('count(*)', 'sale [id stands|ids stand] on several rows, such as ') }}
            || min(sale_id) || '. To keep one row of each, set `cleaning.duplicates: [sale_id]`.' as note
        from (
            select sale_id from sales
            group by sale_id
            having count(*) > 1
        )
        having count(*) > 0
    {% endif %}

    {% if plan.sales.id_parts and (home not in most_rows or most_rows[home] > most_sales) %}
        union all
        select
            null as source_file,
            null as source_row,
            'warning' as severity,
            {{ pyhousing.pluralised('count(*)', 'property [id has|ids have] over ') }}
            || '{{ most_sales }} sales or the look of a number that a spreadsheet rounded, such as '
            || min(property_id) || '. If one stands for several homes, its pairs are false.' as note
        from (
            select property_id from sales
            where property_id is not null
            group by property_id
            having count(*) > {{ most_sales }} or regexp_full_match(property_id, '\d[.,]\d+[eE][+]\d+')
        )
        having count(*) > 0
    {% endif %}

    {% if pyhousing.has('schools') %}
        union all
        select
            null as source_file,
            null as source_row,
            'warning' as severity,
            {{ pyhousing.pluralised('count(*)', '[sale has|sales have] no ') }} || level || ' school quality: ' || case
                when problem = 'outside' then 'they lie in no zone.'
                when problem = 'overlap' then 'they lie where zones overlap. Check the maps and their dates.'
                when zone is null then 'their zone is missing.'
                when has_scores then 'they come before the first score. See `schools.later_scores`.'
                else 'their zone has no school with a score. See `school_matches`.'
            end as note
        from {{ ref('pyhousing', 'int_sale_schools') }}
        where quality is null
        group by level, problem, zone is null, has_scores

        union all

        select
            null as source_file,
            null as source_row,
            'warning' as severity,
            'Repaired ' || {{ pyhousing.pluralised('count(*)', 'invalid polygon[|s] of ') }}
            || level || ' zones, such as ' || min(zone) || '.' as note
        from {{ ref('pyhousing', 'int_map_zones') }}
        where problem = 'repaired'
        group by level
    {% endif %}

    {% for level in plan.schools.levels if plan.schools.district %}
        union all
        select
            null as source_file,
            null as source_row,
            'warning' as severity,
            {{ pyhousing.pluralised('count(*)', level.name ~ ' zone [name occurs|names occur] in several districts') }}
            || ', such as ' || min(zone) || '. Each name counts as one school, so rename any namesakes.' as note
        from (
            select {{ level.name }}_zone as zone from sales
            where {{ level.name }}_zone is not null
            group by {{ level.name }}_zone
            having count(distinct {{ plan.schools.district }}) > 1
        )
        having count(*) > 0
    {% endfor %}

    {% if plan.sales.deflators %}
        union all
        select
            null as source_file,
            null as source_row,
            'warning' as severity,
            {{ pyhousing.pluralised('count(*)', '[sale has|sales have] no real price, ') }}
            || 'because `sales.cpi` does not cover ' || min(sale_date) || ' to ' || max(sale_date) || '.' as note
        from sales
        where real_price is null
        having count(*) > 0
    {% endif %}
)

select * from notes
order by source_file, source_row, note
