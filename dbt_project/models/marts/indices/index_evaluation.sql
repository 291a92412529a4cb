{# An index that predicts under this share of the most resales would leave few to compare the others on. #}
{% set least_share = 0.2 %}

{% if pyhousing.has('indices') %}
    with

    errors as (
        select
            fit_name,
            kind,
            median(abs(error)) as median_error,
            sqrt(avg(error * error)) as rmse,
            count(error) as n_predicted,
            n_predicted / count(*) as share_predicted
        from {{ ref('pyhousing', 'int_index_errors') }}
        group by fit_name, kind
    ),

    rivals as (
        select * from errors
        qualify n_predicted >= {{ least_share }} * max(n_predicted) over (partition by kind)
    ),

    common as (
        select
            fit_name,
            kind,
            count(*) as n_pairs,
            median(abs(error)) as median_error
        from (
            select * from {{ ref('pyhousing', 'int_index_errors') }}
            semi join rivals using (fit_name, kind)
            where error is not null
            qualify
                count(*) over (partition by kind, second_position) = count(distinct fit_name) over (partition by kind)
        )
        group by fit_name, kind
    ),

    gaps as (
        select
            fit_name,
            kind,
            ln(refits.index_value / whole.index_value) as gap,
            -- How far the return into the refit's last period has moved since.
            if(period_start = max(period_start) over refit, gap - lag(gap) over in_time, null) as revision
        from {{ ref('pyhousing', 'index_refits') }} as refits
        inner join {{ ref('pyhousing', 'int_index_estimates') }} as whole using (fit_name, segment, period_start)
        window
            refit as (partition by fit_name, kind, number, segment),
            in_time as (refit order by period_start)
    ),

    stability as (
        select
            fit_name,
            avg(if(kind = 'vintage', abs(revision), null)) as return_revision,
            avg(if(kind = 'vintage', abs(gap), null)) as level_revision,
            avg(if(kind = 'subsample', abs(gap), null)) as subsample_gap
        from gaps
        group by fit_name
    )

    select
        fits.fit_name,
        fits.method,
        folds.median_error as kfold_median_error,
        folds.rmse as kfold_rmse,
        folds.share_predicted as kfold_share_predicted,
        forward.median_error as forward_median_error,
        forward.rmse as forward_rmse,
        forward.share_predicted as forward_share_predicted,
        stability.* exclude (fit_name),
        returns.* exclude (fit_name),
        common_folds.n_pairs as n_common_pairs,
        common_folds.median_error as common_kfold_median_error,
        common_forward.median_error as common_forward_median_error,
        if(
            folds.median_error is null,
            null,
            rank() over (order by common_folds.median_error asc, folds.median_error asc)
        ) as rank
    from {{ ref('pyhousing', 'int_index_return_statistics') }} as returns
    inner join {{ ref('pyhousing', 'fits') }} as fits on returns.fit_name = fits.fit_name
    left join errors as folds on fits.fit_name = folds.fit_name and folds.kind = 'fold'
    left join errors as forward on fits.fit_name = forward.fit_name and forward.kind = 'vintage'
    left join stability on fits.fit_name = stability.fit_name
    left join common as common_folds on fits.fit_name = common_folds.fit_name and common_folds.kind = 'fold'
    left join common as common_forward on fits.fit_name = common_forward.fit_name and common_forward.kind = 'vintage'
    order by rank, fits.fit_name
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
