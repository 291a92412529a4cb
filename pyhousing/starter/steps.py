"""The steps of `init`, from opening a sales file to a proposal for its config."""

from dataclasses import replace

import numpy as np

from pyhousing.numerics.arrays import Floats
from pyhousing.sales.audit.config import FLAGS
from pyhousing.sales.profiling.appraisals import find_appraisals
from pyhousing.sales.profiling.codes import Marked
from pyhousing.sales.profiling.controls import find_size
from pyhousing.sales.profiling.places import coordinates, derived_places
from pyhousing.sales.profiling.profile import Profile, profile
from pyhousing.sales.profiling.sample import Resales, Sample
from pyhousing.sales.profiling.traits import TYPICAL_SIZES
from pyhousing.sales.profiling.vocabulary import is_money, is_named, suggests
from pyhousing.starter.cleaning import (
    audit_keys,
    discounted_terms,
    duplicates_keys,
    sold_as_plots,
    without_stray_years,
)
from pyhousing.starter.dates import find_sale_date, read_days
from pyhousing.starter.fits import propose_fits, propose_valuation, robust_index, why_only_sized
from pyhousing.starter.ids import find_home_id, find_sale_id
from pyhousing.starter.prices import find_price
from pyhousing.starter.proposal import Choice, Proposal, Questions
from pyhousing.starter.ratio_study import propose_study
from pyhousing.starter.register import TYPED, Register, open_register
from pyhousing.starter.terms import TermWriter
from pyhousing.starter.trial import make_runnable

# More controls would make the config hard to read, and choosing them on more sales would be slow.
_MOST_CONTROLS, _MOST_MODELLED = 8, 40_000


def propose(path: str, encoding: str | None = None) -> Proposal:
    with open_register(path, encoding) as register:
        found = Proposal(list(register.columns), register.share, dict(register.options))
        found.questions.to_check += register.questions
        if (header := register.options.get("header")) and register.sources[0].header_row:
            found.questions.to_check.append(header.why)
        found.cleaning["exclude"] = Choice(list(FLAGS), "The audit's rules. See `sale_flags` for results.")
        if sample := _date_and_price(register, found):
            _look_at_sales(register, without_stray_years(sample, found), found)
        else:
            why = "With no controls, this moves with the mix of homes sold. Add the place, size and type that you know."
            found.indices["time_dummy"] = Choice(robust_index("hedonic"), why)
        make_runnable(found, register.sources)
    return found


def _date_and_price(register: Register, found: Proposal) -> Sample | None:
    """Propose the date and the price, and return the rows that have both, or None if the user must say more."""
    day = find_sale_date(register, found.questions)
    taken = day.columns if day else []
    days: Floats | None = read_days(register, day, Questions())[0] if day else None
    price = find_price(register, taken, days, found.questions)
    found.columns = {"sale_date": Choice(day and day.written, day.why if day else ""), "price": price}
    if not day:
        return None
    register.drop_layout_rows(day.columns[0], price.value or day.columns[0])
    days, options = read_days(register, day, found.questions)
    found.reading |= options
    if price.value is None or (prices := register.columns[price.value].numbers) is None:
        return None
    columns = {name: each for name, each in register.columns.items() if name not in (*taken, price.value)}
    columns |= derived_places(register.connection, TYPED, list(columns.values()), found.column_names)
    is_sale = np.isfinite(days) & (prices > 0)
    if len(np.unique(days[is_sale])) < 2 or is_sale.sum() < 3:
        found.questions.blocking.append(
            "An index needs at least three sales with a date and a price, from two periods. Add more sales."
        )
        return None
    return Sample(np.nan_to_num(days).astype(np.int64), prices, columns)[is_sale]


def _with_unlogged_size(sample: Sample) -> Sample:
    """Replace a column that is named as the log of a size by a derived `floor_area`, if it then is the size."""
    for name, column in sample.columns.items() if "floor_area" not in sample.columns else ():
        if column.numbers is None or not (is_named(name, ["log", "ln"]) and suggests(name, "size")):
            continue
        # As natural logs, values this small would make the typical home one of under 40 square metres.
        is_decimal = column.median < np.log10(TYPICAL_SIZES[1])
        base, sql = (10, f"pow(10, {column.sql})") if is_decimal else (np.e, f"exp({column.sql})")
        with np.errstate(over="ignore"):
            size = replace(column, name="floor_area", sql=sql, numbers=base**column.numbers)
        others = {other: each for other, each in sample.columns.items() if name not in (other, *each.sources)}
        changed = replace(sample, columns=others | {size.name: size})
        if not is_money(name) and (found := find_size(changed)) and found[0] is size:
            return changed
    return sample


def _look_at_sales(register: Register, sample: Sample, found: Proposal) -> None:
    """Propose the other columns, the cleaning and the fits."""
    preset = register.preset.columns if register.preset else {}
    known = {role: Choice(own, "the register's own") for role, own in preset.items()}
    sale_id = known.get("sale_id") or find_sale_id(sample)
    sample = sample if "floor_area" in known else _with_unlogged_size(sample)
    size, why_size = find_size(sample) or (None, "")
    if (own_size := known.get("floor_area")) and sample.columns[own_size.value].numbers is not None:
        size, why_size = sample.columns[own_size.value], own_size.why
    axes = coordinates(sample.file_columns)
    taken = {column.name for column in [*axes.values(), size] if column}
    taken |= {sale_id.value} if sale_id else set()

    plots = sold_as_plots(sample, size)
    found.questions.to_check += [
        f"Many prices are far lower where {each.condition}, so those sales are dropped. Were they of the plot?"
        for each in plots
    ]

    def learn(discounted: list[Marked]) -> tuple[Profile, Choice | None, Resales]:
        learned = profile(sample, size, taken, _MOST_CONTROLS, _MOST_MODELLED, [], discounted, plots)
        return learned, *find_home_id(learned.ordinary, size, learned.peers, taken, known.get("property_id"))

    learned, home_id, resales = learn([])
    if discounted := discounted_terms(learned.ordinary, resales, sample):
        learned, home_id, resales = learn(discounted)
    found.questions.to_check += [
        f"A home fetches much less when {each.condition}, so those sales are dropped. Are they off the market?"
        for each in discounted
    ]
    found.leaks = dict(learned.controls.refused)
    size = None if size and size.name in found.leaks else size
    named = {"sale_id": sale_id, "property_id": home_id, "floor_area": size and Choice(size.name, why_size)}
    if size and size.name not in register.columns:
        found.derived[size.name], named["floor_area"] = size.sql, None
    found.columns |= {key: choice for key, choice in named.items() if choice}
    found.columns |= {
        key: Choice(column.name, f"named for a coordinate, and {'not ' * (key in 'xy')}in degrees")
        for key, column in axes.items()
    }

    names = [*sample.columns, *found.column_names]
    writer = TermWriter(sample.columns, size.name if size else None, register.share == 1, names)
    if own_keys := known.get("same_sale"):
        learned = replace(learned, same_sale=[sample.columns[name] for name in own_keys.value])
    found.cleaning |= audit_keys(learned, writer) | ({} if sale_id else duplicates_keys(sample))
    modelled, only_sized = learned, size and why_only_sized(learned.ordinary, size)
    if size and only_sized:
        sized = learned.ordinary[np.isfinite(learned.ordinary.columns[size.name].logs)]
        modelled = profile(sized, sized.columns[size.name], taken, _MOST_CONTROLS, _MOST_MODELLED)
    appraisals = find_appraisals(learned.ordinary, resales, learned.controls.chosen, taken)
    propose_fits(learned, modelled, only_sized or "", resales, appraisals, writer, found)
    found.ratio_studies = propose_study(appraisals, learned.ordinary, found)
    found.valuations = propose_valuation(learned, register.share, resales, writer)
    found.derived |= writer.derived
    found.questions.to_check += [
        f"'{name}' {leak.reason}, so the fits leave it out. If it describes the home and not the price, add it to them."
        for name, leak in found.leaks.items()
        if not leak.is_certain
    ]
