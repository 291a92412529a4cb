"""Valuing a list of homes with a stored model, as rows. A run and `Results.value` both get theirs here."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pyhousing.core.results import OVERALL
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.valuation.adapter.arrays import distances
from pyhousing.valuation.adapter.flags import WITHOUT_VALUE, Flagger
from pyhousing.valuation.adapter.matching import Listed
from pyhousing.valuation.adapter.stored import Stored
from pyhousing.valuation.comparables import FIRST_FEATURE_ADJUSTMENT, PLACE_ADJUSTMENT
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.model import Valued
from pyhousing.valuation.trend.effects import FIRST_FEATURE, MARKET


@dataclass(frozen=True)
class Answers:
    name: str
    stored: Stored
    listed: Listed
    flagger: Flagger

    def tables(self, threads: int, explain: bool) -> Iterator[tuple[Ints, pa.Table]]:
        """Yield some of the homes' rows at a time, with the columns of `property_values` for them.

        With `explain` there are also `parts` and `comparables`, which nest the rows of the other tables.
        """
        for rows, valued in self.stored.model.value_in_chunks(self.listed.homes, threads, with_parts=explain):
            yield rows, self._table(rows, valued, explain)

    def _table(self, rows: Ints, valued: Valued, explain: bool) -> pa.Table:
        stored, listed, calibration = self.stored, self.listed, self.stored.calibration
        model, is_found = stored.model, valued.comparables.sales >= 0
        adjustments = valued.comparables.adjustments.copy()
        adjustments[..., PLACE_ADJUSTMENT:] *= 1 + calibration.tilt
        gross = np.abs(_as_shares(adjustments)).sum(axis=2)
        flags = self.flagger.flags(rows, valued.doubts, np.where(is_found, gross, np.inf).min(axis=1))
        is_void, margins = np.isin(flags, WITHOUT_VALUE), calibration.margins(valued.margins, valued.gap)
        log_value = valued.log_value + calibration.correction(valued.gap)
        last = pa.array(valued.previous, mask=valued.previous < 0)
        by = [labels.take(rows) for labels in listed.labels[len(stored.description.categories) :]]
        columns = {
            "fit_name": pa.repeat(self.name, len(rows)),
            "property_id": listed.ids.take(rows),
            "segment": pc.binary_join_element_wise(*by, " / ") if by else pa.repeat(OVERALL, len(rows)),
            "last_sale_id": stored.sale_ids.take(last),
            "last_sale_date": _dates(model.sales.day[valued.previous], valued.previous < 0),
            "last_price": pa.array(model.price[valued.previous], mask=valued.previous < 0),
            "valued_period": _dates(listed.homes.day[rows].astype("M8[D]").astype("M8[M]")),
            "value": pa.array(np.exp(log_value), mask=is_void),
            "value_low": pa.array(np.exp(log_value - margins[:, 0]), mask=is_void),
            "value_high": pa.array(np.exp(log_value + margins[:, 1]), mask=is_void),
            "flag": pa.array(flags, pa.string()),
            "error_sd": pa.array(calibration.deviation(valued.margins, valued.gap), mask=is_void),
        }
        if explain:
            columns["parts"] = self._parts(rows, valued.parts, log_value, ~is_void)
            is_shown = is_found & ~is_void[:, None]
            columns["comparables"] = self._comparables(rows, valued.comparables.sales, adjustments, is_shown)
        return pa.table(columns)

    def _parts(self, rows: Ints, parts: Floats, log_value: Floats, has_value: Bools) -> pa.Array:
        parts = parts * (1 + self.stored.calibration.tilt)
        parts[:, MARKET] = 0
        typical = np.exp(log_value - parts.sum(axis=1))
        amounts = typical[:, None] * _as_shares(parts)
        amounts[:, MARKET] = typical
        is_shown = np.broadcast_to(has_value[:, None], parts.shape)
        home, step = np.nonzero(is_shown)
        labels = [own.take(rows) for own in self.listed.labels[: len(self.stored.description.categories)]]
        return _lists(
            is_shown,
            step=step + 1,
            part=self._names("market", "place", "history").take(step),
            feature_value=_feature_values(self.listed.homes[rows], labels, home, step - FIRST_FEATURE),
            amount=amounts[is_shown],
            factor=pa.array(np.exp(parts[is_shown]), mask=step == MARKET),
        )

    def _comparables(self, rows: Ints, positions: Ints, adjustments: Floats, is_shown: Bools) -> pa.Array:
        stored, (home, rank) = self.stored, np.nonzero(is_shown)
        positions, adjustments = positions[is_shown], adjustments[is_shown]
        sales, price, shares = (
            stored.model.sales[positions],
            stored.model.price[positions],
            _as_shares(adjustments),
        )
        apart = distances(self.listed.homes.place[rows[home]], sales.place, stored.description.in_degrees)
        is_adjusted = np.abs(adjustments) > 1e-9
        is_adjusted[:, :FIRST_FEATURE_ADJUSTMENT] = True
        sale, step = np.nonzero(is_adjusted)
        labels = [
            pa.array([own[code] for code in codes.tolist()], pa.string())
            for own, codes in zip(stored.labels, sales.categories.T, strict=False)
        ]
        return _lists(
            is_shown,
            rank=rank + 1,
            sale_id=stored.sale_ids.take(positions),
            sold_property_id=stored.home_ids.take(sales.home),
            sale_date=_dates(sales.day),
            price=price,
            adjusted_price=price * np.exp(adjustments.sum(axis=1)),
            distance=pa.array(apart, mask=np.isnan(apart)),
            gross_adjustment=np.abs(shares).sum(axis=1),
            adjustments=_lists(
                is_adjusted,
                step=step + 1,
                part=self._names("time", "place").take(step),
                feature_value=_feature_values(sales, labels, sale, step - FIRST_FEATURE_ADJUSTMENT),
                amount=(price[:, None] * shares)[is_adjusted],
                factor=np.exp(adjustments[is_adjusted]),
            ),
        )

    def _names(self, *first: str) -> pa.Array:
        description = self.stored.description
        return pa.array([*first, *(each.name for each in description.numbers + description.categories)])


def _as_shares(logs: Floats) -> Floats:
    """Turn amounts in logs, along the last axis, into shares of the start that add up to the whole change.

    The logarithmic mean of the start and the end does so whatever their order.
    """
    total = logs.sum(axis=-1, keepdims=True)
    return logs * np.divide(np.expm1(total), total, out=np.ones_like(total), where=total != 0)


def _feature_values(homes: Homes, labels: list[pa.Array], home: Ints, feature: Ints) -> pa.Array:
    """Return the text of each of these homes' features, numbers first. A negative feature gives null."""
    distinct, at = np.unique(homes.numbers.T.ravel(), return_inverse=True)
    numbers = pa.array([None if each != each else f"{each:.10g}" for each in distinct.tolist()], pa.string())
    return pa.concat_arrays([numbers.take(at), *labels]).take(
        pa.array(feature * len(homes) + home, mask=feature < 0)
    )


def _lists(is_shown: Bools, **columns: Any) -> pa.Array:
    """Return a list for each row of `is_shown`, of records with these columns."""
    ends = np.append(0, np.cumsum(is_shown.sum(axis=1))).astype(np.int32)
    return pa.ListArray.from_arrays(ends, pa.StructArray.from_arrays(list(columns.values()), list(columns)))


def _dates(days: Any, mask: Bools | None = None) -> pa.Array:
    return pa.array(days.astype("M8[D]").astype(np.int32), pa.date32(), mask=mask)
