"""Proposing a valuation, where the file says what its homes are like."""

from pyhousing.core.results import OVERALL
from pyhousing.sales.profiling.candidates import Candidate
from pyhousing.sales.profiling.profile import Profile
from pyhousing.sales.profiling.resales import Resales
from pyhousing.sales.profiling.sample import Column
from pyhousing.sales.profiling.vocabulary import could_be_place, is_named, suggests
from pyhousing.starter.choices import Choice, Keys
from pyhousing.starter.model import Writer

_FEWEST_SALES = 2_000
_MOST_PLACES, _MOST_KINDS = 500, 10
# A place with fewer sales shows no trend of its own, and hundreds of such trends take minutes to fit.
_SALES_PER_PLACE = 30


def propose_valuation(learned: Profile, share: float, resales: Resales | None, writer: Writer) -> Keys:
    """Propose a valuation on the controls that describe a home. `share` of the file was looked at."""
    chosen = learned.controls.chosen if learned.controls else []
    chosen = [each for each in chosen if not _describes_the_sale(each, learned, resales)]
    levels = [each.column for each in chosen if each.form == "levels" and OVERALL not in each.column.labels]
    kinds = [each for each in levels if suggests(each.name, "kind") and each.n_levels <= _MOST_KINDS]
    most_places = min(_MOST_PLACES, len(learned.ordinary) / share / _SALES_PER_PLACE)
    places = [
        each for each in levels if _is_place(each) and each.n_levels <= most_places and not each.is_derived
    ]
    by = list({each.name: each for each in places[:1] + kinds[:1]}.values())
    others = [each for each in chosen if all(each.column is not column for column in by)]
    if len(learned.ordinary) / share < _FEWEST_SALES or all(_is_place(each.column) for each in others):
        return {}
    features = [_as_feature(each, writer) for each in others]
    keys = {"features": Choice(features)} | ({"by": Choice([each.name for each in by])} if by else {})
    why = "A value for every home that has sold, with its reasons. To value others, list them under `homes`."
    return {"homes": Choice(keys, why)}


def _describes_the_sale(control: Candidate, learned: Profile, resales: Resales | None) -> bool:
    """Whether it is the method, the validity or the like, which a home that has not sold lacks."""
    column = learned.ordinary.columns[control.column.name]
    if control.form != "levels":
        return False
    # `condition` is the home's, and `sale condition` the sale's.
    is_of_sale = suggests(column.name, "sale") or (
        suggests(column.name, "terms", "deed", "date") and not is_named(column.name, ["condition"])
    )
    is_coded = any(each.column.name == column.name for each in learned.non_market)
    is_kept = resales.keep(column) if resales else None
    return (
        is_coded
        or (is_of_sale and not is_kept)
        or (is_kept is False and not suggests(column.name, "feature", "place"))
    )


def _is_place(column: Column) -> bool:
    if column.is_derived or suggests(column.name, "place", "postcode", "address"):
        return True
    return column.is_text and column.n_levels > _MOST_KINDS and could_be_place(column.name)


def _as_feature(control: Candidate, writer: Writer) -> str:
    column = control.column
    if control.form == "age":
        # With the year of building, the indices would count ageing as a fall in prices.
        (age, _), is_known = writer.numeric(control)
        return f"if({is_known}, {age}, null)" if is_known else age
    if control.form != "levels":
        return writer.number(column)
    # A place's number is a code, and has no curve.
    is_code = column.numbers is not None and not column.is_derived and _is_place(column)
    return f"{column.sql}::varchar" if is_code else writer.name(column)
