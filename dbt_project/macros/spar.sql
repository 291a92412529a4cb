{#
    By segment and month, the sums over the rows of `appraised` that the ratio of two of its columns needs. Wild
    ratios get rows of their own: those far from their period's median, as the segment's ratios go. The Python classes
    `RatioSums` and `MonthlyLogs` name the lists' items.
#}
{% macro ratio_sums(fit, kind, number, amount, appraisal) -%}
    (
        with

        ratios as not materialized (
            select
                segment_number,
                month,
                month // {{ fit.months }} as period,
                {{ amount }} as y,
                {{ appraisal }} as x,
                ln(y) - ln(x) as log_ratio
            from appraised
            where price is not null and log_ratio is not null
        ),

        -- Of two ratios that disagree, nothing says which is wild.
        centres as (
            select segment_number, period, median(log_ratio) as centre
            from ratios
            group by all
            having count(*) > 2
        ),

        deviations as not materialized (
            select ratios.*, abs(log_ratio - centre) as deviation
            from ratios
            left join centres using (segment_number, period)
        ),

        -- A period's middle sale is its own median, and says nothing of the spread.
        cuts as (
            select
                segment_number,
                greatest({{ fit.wild.median_deviations }} * median(deviation), {{ fit.wild.least_deviation }}) as cut
            from deviations
            where deviation > 0
            group by all
            having count(*) >= {{ fit.wild.fewest_sales }}
        )

        select
            segment_number,
            '{{ kind }}' as kind,
            {{ number }} as round,
            month,
            (deviation > cut) is true as is_wild,
            count(*) as n_sales,
            [sum(y), sum(x), sum(y * y), sum(x * y), sum(x * x), sum(x * x * x), sum(x * x * x * x)] as sums,
            [sum(log_ratio), sum(ln(x)), sum(log_ratio * log_ratio), sum(ln(x) * ln(x))] as log_sums
        from deviations
        left join cuts using (segment_number)
        group by all
    )
{%- endmacro %}
