"""The ratios tab, for a reader such as a county board: whether the values are right, even and fair."""

from collections.abc import Iterator
from typing import Any

from pyhousing.core.report import maps
from pyhousing.core.report.panels import Chart, Finding, Measure, Panel, Shapes, Table, cut
from pyhousing.core.report.sentences import caveat, counted
from pyhousing.core.report.source import Section, Source, remembered
from pyhousing.core.sqltext import literal
from pyhousing.ratios.standards import FEWEST_SALES, LIMITS

_MOST_STUDIES, _MOST_GROUPS = 6, 3_000
# A map without groups has about this many sales in each square, and at most this many squares along a side.
_SALES_PER_SQUARE, _MOST_SQUARES = 150, 16
_OWN, _PLACE = "list_contains($1, fit_name)", "list_position($1, fit_name)"
_OVERALL = "select fit_name, median_ratio as overall from ratio_statistics where breakdown = 'all'"
_IS_GROUP = "breakdown not in ('all', 'value_decile')"
_MEDIANS_FLAG = "nullif(flag, 'outliers') as flag"
_RATIO = Measure("Value as a share of price", "median_ratio", "median_ratio_low", "median_ratio_high")
_LABELS = {
    "fit_name": "Study",
    "median_ratio": _RATIO.label,
    "cod": "COD",
    "prb": "PRB",
    "breakdown": "By",
    "subset": "Group",
}
_SHARES = "median_ratio median_ratio_low median_ratio_high"
_QUESTIONS = {
    "median_ratio": "Are values at the level of the market?",
    "cod": "Are they uniform from home to home?",
    "prd": "Is the price-weighted ratio the same as the plain one?",
    "prb": "Are cheap and expensive homes treated alike?",
    "mki": "Do values rise in step with prices?",
}
_TESTS = {
    "sales_chasing": "Were values set without copying prices?",
    "sold_against_unsold": "Were sold and unsold homes treated alike?",
    "like_homes": "Are like homes valued alike?",
    "group_levels": "Are all groups valued at one level?",
    "drift_over_time": "Do early and late sales agree?",
}
_STANDING = {
    "meets": "That meets",
    "fails": "That fails",
    "unclear": "These sales cannot tell whether that meets",
}
_ANSWERS = {"meets": "yes", "fails": "no", "unclear": "cannot tell", None: "cannot tell"}


@remembered
def _studies(source: Source) -> list[str]:
    made = source.column("select fit_name from ratio_statistics where breakdown = 'all'")
    return [name for name in map(str, source.config["ratio_studies"]) if name in made]


def _shown(source: Source) -> list[str]:
    return _studies(source)[:_MOST_STUDIES]


@remembered
def _row(source: Source, name: str, breakdown: str = "all", subset: str = "all") -> dict[str, Any]:
    query = "from ratio_statistics where fit_name = ? and breakdown = ? and subset = ?"
    found = source.table(query, name, breakdown, subset)
    return dict(zip(found.names, found.rows[0], strict=True)) if found.rows else {}


def _percent(ratio: float) -> str:
    return f"{ratio:.0%}" if ratio >= 0.1 else f"{100 * ratio:.2g}%"


def _figure(row: dict[str, Any], name: str) -> str:
    value, low, high = (row[name + end] for end in ("", "_low", "_high"))
    digits = LIMITS[name].digits
    span = "no interval" if low is None else f"{low:.{digits}f} to {high:.{digits}f}"
    return "unknown" if value is None else f"{value:.{digits}f} ({span})"


def _basis(row: dict[str, Any], *names: str) -> str:
    figures = ", ".join(f"{LIMITS[name].label} {_figure(row, name)}" for name in names)
    trimmed = f" after trimming {row['n_trimmed']:,}" * bool(row["n_trimmed"])
    return f"Study {row['fit_name']}, {counted(row['n_sales'], 'sale')}{trimmed}: {figures}"


def _doubt(row: dict[str, Any], name: str) -> str | None:
    """Return the row's flag, if it bears on this statistic."""
    spared = ("outliers", "lopsided_trim") if name == "median_ratio" else ("other_scale",)
    return None if row["flag"] in spared else row["flag"]


def _verdicts(source: Source) -> Iterator[Finding]:
    """Only the first study is put in words, as sentences about several rolls would run together."""
    for name in _shown(source)[:1]:
        whole = _row(source, name)
        flag = _doubt(whole, "median_ratio")
        yield Finding(
            f"The typical home is assessed at {_percent(whole['median_ratio'])} of its price. "
            f"{_STANDING[whole['median_ratio_verdict']]} the standard of 90% to 110%.{caveat(flag)}",
            _basis(whole, "median_ratio"),
            bool(flag),
        )
        flag = _doubt(whole, "cod")
        yield Finding(
            f"A home's assessment is on average {whole['cod']:.0f}% above or below that level. "
            f"{_STANDING[whole['cod_verdict']]} the standard of 5% to 15%.{caveat(flag)}",
            _basis(whole, "cod"),
            bool(flag),
        )
        ends = [_row(source, name, "value_decile", decile) for decile in ("01", "10")]
        if all(ends) and whole["prb"] is not None:
            cheapest, dearest = (_percent(each["median_ratio"]) for each in ends)
            flag = ends[0]["flag"] if ends[0]["flag"] == "few_sales" else _doubt(whole, "prb")
            yield Finding(
                f"The cheapest tenth of homes is assessed at {cheapest} of its price, and the dearest at {dearest}. "
                f"{_vertical(source, whole)}{caveat(flag) * (flag != 'lopsided_trim')}",
                _basis(whole, "prb", "prd", "mki"),
                bool(flag),
            )


def _vertical(source: Source, whole: dict[str, Any]) -> str:
    """Say whether the gap meets the standard. PRB decides, since noise in the prices misleads it least."""
    if whole["prb_verdict"] == "fails":
        query = "select value from fit_statistics where fit_name = ? and statistic = 'least_price_bias'"
        if source.column(query, whole["fit_name"])[0] * whole["prb"] <= 0:
            return (
                "That fails the standard, but noise in the prices or the values could alone make such a gap."
            )
        owners = "cheap" if whole["prb"] < 0 else "expensive"
        return f"That fails the standard: owners of {owners} homes would pay more than their share of a tax."
    if whole["flag"] == "lopsided_trim":
        return (
            "Trimming left so many of those homes out of the standard's measures that they may miss this gap."
        )
    if "fails" in (whole["prd_verdict"], whole["mki_verdict"]):
        return "The measures of that gap disagree on whether it meets the standard."
    return f"{_STANDING[whole['prb_verdict']]} the standard."


def _tests(source: Source, name: str) -> list[tuple[str, bool | None, str]]:
    query = """
        select test_name, passed, regexp_replace(detail, '`(.*?)`', '“\\1”', 'g') from ratio_tests where fit_name = ?
        order by list_position(?, test_name)
    """
    return source.rows(query, name, list(_TESTS))


def _failed_tests(source: Source) -> Iterator[Finding]:
    for name in _shown(source)[:1]:
        yield from (
            Finding(detail, f"Study {name}") for _, passed, detail in _tests(source, name) if passed is False
        )


def _doubtful_sales(source: Source) -> Iterator[Finding]:
    query = "select term, with_flagged, without_flagged, is_material from audit_effects where fit_name = ?"
    for name in _shown(source)[:1]:
        for term, kept, without, is_material in source.rows(query, name):
            other = "unknown" if without is None else f"{without:.{LIMITS[term].digits}f}"
            change = (
                f"The {LIMITS[term].label} is {kept:.{LIMITS[term].digits}f} with them, and {other} without"
            )
            text = f"Leaving out the audit's doubtful sales changes {'a' if is_material else 'no'} verdict."
            yield Finding(text, f"Study {name}. {change}", is_material)


def _standard(source: Source) -> Iterator[Panel]:
    rows = []
    for name in _shown(source):
        whole = _row(source, name)
        for statistic, limits in LIMITS.items():
            found = f"The {limits.label} is {_figure(whole, statistic)}, and the limits are {limits}."
            answer = _ANSWERS[whole[f"{statistic}_verdict"]]
            rows.append((name, _QUESTIONS[statistic], answer, found + caveat(_doubt(whole, statistic))))
        for test, passed, detail in _tests(source, name):
            answer = {True: "no fault found", False: "no", None: "not tested"}[passed]
            rows.append((name, _TESTS[test], answer, detail))
    yield Panel(
        "standard",
        "The values against the standard",
        "The limits are the IAAO's for houses, except MKI's. Brackets hold 95% intervals, and an answer is yes or no "
        "only if the whole interval says so.",
        Table(["fit_name", "question", "answer", "evidence"], rows),
        picks=["fit_name"],
        labels=_LABELS,
        cuts=cut(len(_shown(source)), len(_studies(source)), "studies", "ratio_statistics"),
        is_wide=True,
    )


def _deciles(source: Source) -> Iterator[Panel]:
    query = f"""
        select fit_name, case subset when '01' then '1, cheapest' when '10' then '10, dearest'
                else ltrim(subset, '0') end as tenth,
            median_price, {", ".join(_SHARES.split())}, cod, n_sales, {_MEDIANS_FLAG}, overall
        from ratio_statistics inner join ({_OVERALL}) using (fit_name)
        where breakdown = 'value_decile' and {_OWN} order by {_PLACE}, subset
    """
    yield Panel(
        "ratio_deciles",
        "From the cheapest homes to the dearest",
        "The median ratio in each tenth of the sales, with 95% intervals. The line is that of all homes. Homes are "
        "ranked by the average of price and value, since by price alone bargains would tilt even fair values.",
        source.table(query, _shown(source)),
        Chart("dots", "tenth", [_RATIO], reference=Measure("All homes", "overall")),
        picks=["fit_name"],
        shares=f"{_SHARES} overall",
        labels=_LABELS | {"overall": "All homes"},
    )


def _groups(source: Source) -> Iterator[Panel]:
    query = f"""
        select fit_name, breakdown, subset, {", ".join(_SHARES.split())}, cod, prb, n_sales, {_MEDIANS_FLAG}, overall
        from ratio_statistics inner join ({_OVERALL}) using (fit_name)
        where {_IS_GROUP} and {_OWN}
        order by {_PLACE}, count(*) over (partition by fit_name, breakdown) desc, breakdown, n_sales desc, subset
    """
    table, cuts = source.first(_MOST_GROUPS, "groups", "ratio_statistics", query, _shown(source))
    yield Panel(
        "ratio_groups",
        "By group",
        "Each group's median ratio, with 95% intervals. The line is that of all homes.",
        table,
        Chart("dots", "subset", [_RATIO], reference=Measure("All homes", "overall"), ends=10),
        picks=["fit_name", "breakdown"],
        shares=f"{_SHARES} overall",
        labels=_LABELS | {"overall": "All homes"},
        cuts=cuts,
    )


def _places(source: Source, name: str) -> tuple[str, Shapes, str] | None:
    """Return the name, regions and query of a study's finest groups that are places, or else of a grid's squares."""
    own = f"from ratio_statistics where fit_name = {literal(name)}"
    columns = source.column(f"select breakdown {own} and {_IS_GROUP} group by 1 order by count(*) desc, 1")
    if found := maps.places_among(source, columns):
        return *found, f"select subset as place, * {own} and breakdown = {literal(found[0])}"
    n_along = round((_row(source, name)["n_sales"] / _SALES_PER_SQUARE) ** 0.5)
    square = maps.square_of(source, min(max(n_along, 2), _MOST_SQUARES))
    kept = f"select sale_id, ratio as _ratio from sale_ratios where fit_name = {literal(name)} and not is_trimmed"
    sold = f"sales inner join ({kept}) using (sale_id)"
    if not square or not (shapes := maps.regions(source, square, sold)):
        return None
    query = f"""
        select {square} as place, median(_ratio) as median_ratio, count(*) as n_sales,
            if(count(*) < {FEWEST_SALES}, 'few_sales', null) as flag
        from {sold} where {square} is not null group by 1
    """
    return "Square", shapes, query


def _map(source: Source) -> Iterator[Panel]:
    if not _shown(source) or not (found := _places(source, name := _shown(source)[0])):
        return
    label, shapes, rows = found
    query = f"""
        select place, median_ratio / ? - 1 as gap, median_ratio, n_sales, {_MEDIANS_FLAG} from ({rows})
        order by n_sales desc, place
    """
    table, cuts = source.first(
        _MOST_GROUPS, "places", "ratio_statistics", query, _row(source, name)["median_ratio"]
    )
    yield Panel(
        "ratio_map",
        "Where values are high or low against prices",
        f"How far each place's median ratio is above or below that of all homes, in study {name}. {maps.NOTE}",
        table,
        Chart("map", "place", [Measure("Against all homes", "gap")], shapes=shapes),
        shares="median_ratio",
        changes="gap",
        labels=_LABELS | {"place": label, "gap": "Against all homes"},
        cuts=cuts,
    )


def dashboard_choices(source: Source) -> dict[str, str]:
    """Return the limits, and the study that the Superset dashboard opens on."""
    limits = {f"{name}_limits": str(each) for name, each in LIMITS.items()}
    return limits | {"study": next(iter(_studies(source)), "")}


SECTION = Section("ratios", [_verdicts, _failed_tests, _doubtful_sales], [_deciles, _map, _groups, _standard])
