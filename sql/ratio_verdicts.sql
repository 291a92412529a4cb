-- Do the values meet the assessors' standard, overall and in each group?
-- A verdict is `unclear` where the 95% interval crosses a limit. The table ratio_statistics has the intervals.
select
    fit_name,
    breakdown,
    subset,
    n_sales,
    median_ratio,
    median_ratio_verdict,
    cod,
    cod_verdict,
    prd_verdict,
    prb,
    prb_verdict,
    mki_verdict,
    flag
from ratio_statistics
where breakdown != 'value_decile'
order by fit_name, breakdown != 'all', breakdown, subset
