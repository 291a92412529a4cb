"""Looking at a sales file as an analyst would, and proposing its config."""

from dataclasses import replace

import numpy as np

from pyhousing.numerics.arrays import Floats
from pyhousing.sales.audit.config import FLAGS
from pyhousing.sales.profiling.codes import Marked
from pyhousing.sales.profiling.measures import find_size
from pyhousing.sales.profiling.places import coordinates, derived_places
from pyhousing.sales.profiling.profile import Profile, profile
from pyhousing.sales.profiling.resales import Resales
from pyhousing.sales.profiling.sample import Sample
from pyhousing.starter.choices import Choice, Proposal, Questions
from pyhousing.starter.cleaning import audit_keys, duplicates_keys
from pyhousing.starter.dates import find_sale_date, read_days
from pyhousing.starter.fits import propose_fits, why_only_sized
from pyhousing.starter.homes import discounted_terms, find_home_id, find_sale_id
from pyhousing.starter.model import Writer
from pyhousing.starter.plots import sold_as_plots
from pyhousing.starter.prices import find_price
from pyhousing.starter.register import TYPED, Register, opened
from pyhousing.starter.runnable import make_runnable, without_stray_years
from pyhousing.starter.valuation import propose_valuation

_MOST_CONTROLS, _MOST_MODELLED = 8, 40_000


def survey(path: str, encoding: str | None = None) -> Proposal:
    with opened(path, encoding) as register:
        found = Proposal(list(register.columns), register.share, dict(register.options))
        found.questions.to_check += register.questions
        if (header := register.options.get("header")) and register.sources[0].header_row:
            found.questions.to_check.append(header.why)
        found.cleaning["exclude"] = Choice(
            list(FLAGS), "The audit's rules. `sale_flags` says what each one finds."
        )
        if sample := _date_and_price(register, found):
            _look_at_sales(register, without_stray_years(sample, found), found)
        else:
            why = "With no controls, this moves with the mix of homes sold. Add the place, size and type that you know."
            keys = {"method": Choice("hedonic"), "robust": Choice(True)}
            found.indices["time_dummy"] = Choice(keys, why)
        make_runnable(found, register.sources)
    return found


def _date_and_price(register: Register, found: Proposal) -> Sample | None:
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


def _look_at_sales(register: Register, sample: Sample, found: Proposal) -> None:
    known = {
        role: Choice(own, "the register's own")
        for role, own in (register.preset.columns if register.preset else {}).items()
    }
    sale_id = known.get("sale_id") or find_sale_id(sample)
    size, why_size = find_size(sample) or (None, "")
    if (own_size := known.get("floor_area")) and sample.columns[own_size.value].numbers is not None:
        size, why_size = sample.columns[own_size.value], own_size.why
    axes = coordinates(sample.own_columns)
    taken = {column.name for column in [*axes.values(), size] if column} | (
        {sale_id.value} if sale_id else set()
    )

    plots = sold_as_plots(sample, size)
    found.questions.to_check += [
        f"Many prices are far lower where {each.condition}, so those sales are dropped. Were they of the plot?"
        for each in plots
    ]

    def learn(more_non_market: list[Marked]) -> tuple[Profile, Choice | None, Resales | None]:
        learned = profile(
            sample, size, taken, _MOST_CONTROLS, _MOST_MODELLED, more_non_market, more_not_homes=plots
        )
        return learned, *find_home_id(learned.ordinary, size, learned.peers, taken, known.get("property_id"))

    learned, home_id, resales = learn([])
    discounted = discounted_terms(learned.ordinary, resales, sample) if resales else []
    if discounted:
        learned, home_id, resales = learn(discounted)
    found.questions.to_check += [
        f"A home fetches much less when {each.condition}, so those sales are dropped. Are they off the market?"
        for each in discounted
    ]
    refused = learned.controls.refused if learned.controls else {}
    size = None if size and size.name in refused else size
    named = {"sale_id": sale_id, "property_id": home_id, "floor_area": size and Choice(size.name, why_size)}
    found.columns |= {key: choice for key, choice in named.items() if choice}
    found.columns |= {
        key: Choice(column.name, f"named for a coordinate, and {'not ' * (key in 'xy')}in degrees")
        for key, column in axes.items()
    }

    writer = Writer(
        sample.columns,
        size.name if size else None,
        register.share == 1,
        [*sample.columns, *found.column_names],
    )
    if own_keys := known.get("same_sale"):
        learned = replace(learned, same_sale=[sample.columns[name] for name in own_keys.value])
    found.cleaning |= audit_keys(learned, writer) | ({} if sale_id else duplicates_keys(sample))
    modelled, only_sized = learned, size and why_only_sized(learned.ordinary, size)
    if size and only_sized:
        sized = learned.ordinary[np.isfinite(learned.ordinary.columns[size.name].logs)]
        modelled = profile(sized, sized.columns[size.name], taken, _MOST_CONTROLS, _MOST_MODELLED)
    propose_fits(learned, modelled, only_sized or "", resales, writer, found)
    found.valuations = propose_valuation(learned, register.share, resales, writer)
    found.derived = writer.derived
    found.leaks = dict(refused)
    found.questions.to_check += [
        f"'{name}' {leak.reason}, so it is no control. If it describes the home and not the price, add it to the fits."
        for name, leak in found.leaks.items()
        if not leak.is_certain
    ]
