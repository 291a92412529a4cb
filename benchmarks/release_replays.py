"""Replays real registers month by month: how often a sound release is stopped, how often a wrong one is, and how
often a figure settles inside its range.

Usage: python benchmarks/release_replays.py DATA [MARKET ...], with the folder of the public files.
The files do not say when a sale was registered, so each gets a synthetic delay, and a few are corrected later.
Lucas County was among the markets on which the thresholds were chosen, so only the others are a test of them.
"""

import shutil
import sys
import tempfile
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import duckdb

import pyhousing
from pyhousing.sales.profiling.vocabulary import word_list

PRICE_PAID_HEADER = word_list("presets")["hm_land_registry"]["header"]
FROZEN = {"period": "month", "revision_window": 3, "value_properties": False}
OPEN = {"period": "month", "value_properties": False}


@dataclass(frozen=True)
class Market:
    # A query on the folder {data} with sale_date, price, region and whatever the indices read.
    rows: str
    releases: tuple[date, date]
    indices: dict[str, dict[str, Any]]
    cleaning: dict[str, Any]


def indices(regression: dict[str, Any], has_ids: bool) -> dict[str, dict[str, Any]]:
    local = {"by": ["region"], "aggregate": True}
    found = {
        "hedonic": FROZEN | {"method": "hedonic", **regression},
        "local_hedonic": FROZEN | {"method": "hedonic", **regression, **local},
        "quarterly": FROZEN
        | {"method": "hedonic_rolling", **regression, "period": "quarter", "revision_window": 1},
    }
    if not has_ids:
        return found | {"unfrozen": OPEN | {"method": "hedonic", **regression}}
    return found | {
        "pairs": FROZEN | {"method": "case_shiller"},
        "local_hrs": FROZEN | {"method": "hrs", "route": "fast", **local},
        "unfrozen": OPEN | {"method": "bmn"},
    }


MARKETS = {
    "lucas": Market(
        """select sale_date, price, living_area, yrbuilt, floor(x / 6000) || ' ' || floor(y / 6000) as region
        from '{data}/lucas_county_sales.csv.gz'""",
        (date(1994, 7, 15), date(1998, 10, 15)),
        indices({"regressors": ["ln(living_area)", "yrbuilt"]}, has_ids=False),
        {},
    ),
    "seattle": Market(
        """select pinx as property_id, sale_date, sale_price as price, area::text as region, tot_sf, bldg_grade,
            use_type
        from '{data}/seattle_sales.csv.gz'""",
        (date(2012, 1, 15), date(2016, 12, 15)),
        indices({"regressors": ["ln(tot_sf)", "bldg_grade"], "categorical": ["use_type"]}, has_ids=True),
        {"exclude": ["far_from_local"]},
    ),
    "reading": Market(
        f"""select concat_ws('|', postcode, paon, saon, street) as property_id, date::date as sale_date, price,
            postcode[:-3] as region, property_type, duration, new_build, category
        from read_csv('{{data}}/uk_price_paid_rg30.csv', names = {PRICE_PAID_HEADER}, header = false)""",
        (date(2007, 1, 15), date(2023, 12, 15)),
        indices({"categorical": ["property_type", "duration", "new_build"]}, has_ids=True),
        {"filters": {"standard": "category = 'A'"}},
    ),
    "singapore": Market(
        """select (month || '-01')::date as sale_date, resale_price as price, town as region, floor_area_sqm, flat_type,
            lease_commence_date, storey_range[:2]::int as storey
        from read_csv('{data}/singapore_hdb_*.csv', union_by_name = true)""",
        (date(2013, 3, 15), date(2016, 12, 15)),
        indices({"regressors": ["ln(floor_area_sqm)", "lease_commence_date", "storey"]}, has_ids=False),
        {"duplicates": False},
    ),
}

# Half the sales are registered within three weeks, and one in fifty takes up to a further year. One in a hundred
# comes with a price 10% off, which is corrected within half a year.
REGISTER = """
    select *, sale_date + (-30 * ln(1 - hash(_n, 1) % 1000 / 1000))::int
        + if(hash(_n, 2) % 50 = 0, hash(_n, 3) % 365, 0)::int as _known,
        _known + if(hash(_n, 4) % 100 = 0, hash(_n, 5) % 180, 0)::int as _corrected
    from (select *, row_number() over (order by own) as _n from ({rows}) as own)
"""
LARGEST = "(select mode(region) from sales)"
RECENT = "sale_date >= $day::date - 75"


def priced(factor: float, where: str = "true") -> str:
    return f"select * replace (price * if({where}, {factor}, 1) as price) from sales"


SOUND = {
    "a fall of 5% in the latest whole month": priced(
        0.95, "sale_date >= date_trunc('month', $day::date - 30)"
    ),
    "only the last four years": "from sales where year(sale_date) > year($day::date) - 4",
}
WRONG = {
    "one region's recent prices in thousands": priced(0.001, f"region = {LARGEST} and {RECENT}"),
    "recent prices in cents": priced(100, RECENT),
    "recent prices 20% higher": priced(1.2, RECENT),
    "every price in another currency": priced(1.15),
    "a region missing": f"from sales where region != {LARGEST}",
    "a region renamed": f"select * replace (if(region = {LARGEST}, 'renamed', region) as region) from sales",
    "a region's recent sales missing": f"from sales where not (region = {LARGEST} and {RECENT})",
    "last year's file": "from sales where sale_date < $day::date - 365",
    "a tenth of the rows lost": "from sales where hash(sale_date, price, region) % 10 > 0",
    "an old month missing": "from sales where date_trunc('month', sale_date) != date_trunc('month', $day::date - 250)",
    "recent sales dated a year ahead": f"select * replace (sale_date + if({RECENT}, 365, 0) as sale_date) from sales",
    "only the latest sales": "from sales where sale_date >= $day::date - 200",
}


class Office:
    def __init__(self, market: Market, data: Path, folder: Path) -> None:
        self.market, self.folder, self.source = market, folder, duckdb.connect()
        self.source.execute(f"create table register as {REGISTER.format(rows=market.rows.format(data=data))}")

    def release(self, day: date, change: str = "from sales", folder: Path | None = None) -> pyhousing.Results:
        folder = folder or self.folder
        known = """select * exclude (_n, _known, _corrected) replace (price * if(_corrected > $day, 1.1, 1) as price)
            from register where _known <= $day"""
        sales = self.source.sql(f"with sales as ({known}) {change}", params={"day": day}).to_arrow_table()
        config = {"cleaning": self.market.cleaning, "indices": self.market.indices, "index_history": True}
        return pyhousing.run(
            config | {"base_dir": folder}, sales, output=folder / "output", accept_release=True
        )

    def trial(self, day: date, change: str) -> list[str]:
        """Return the indices that would stop this delivery, without touching the history."""
        with tempfile.TemporaryDirectory() as copy:
            shutil.copytree(self.folder / "index_history", Path(copy, "index_history"))
            try:
                with self.release(day, change, Path(copy)) as results:
                    return sorted({name for name, *_ in failures(results)})
            except pyhousing.HousingError:
                return list(self.market.indices)


def failures(results: pyhousing.Results) -> list[tuple[str, str, str]]:
    return results.query("""
        select fit_name, check_name, detail from release_checks
        where not passed and release = (select max(release) from index_releases)
    """).rows()


def replay(title: str, office: Office) -> None:
    first, last = office.market.releases
    days = [
        each.date()
        for (each,) in office.source.execute(
            "from generate_series(?::date, ?::date, interval 1 month)", [first, last]
        ).fetchall()
    ]
    n_stopped, caught, scores = 0, {name: [] for name in SOUND | WRONG}, duckdb.connect()
    for number, day in enumerate(days, 1):
        for name, change in (SOUND | WRONG).items() if number in (len(days) // 2, len(days)) else ():
            caught[name].append(len(office.trial(day, change)))
        with office.release(day) as results:
            n_stopped += bool(found := failures(results))
            for failure in found:
                print(f"{title}, {day}:", *failure)
            scores.register(
                "latest", results.query(f"select {number} as release, * from revision_ranges").to_arrow()
            )
            scores.execute(
                "insert into ranges from latest" if number > 1 else "create table ranges as from latest"
            )
    with pyhousing.load(office.folder / "output") as results:
        scores.register("vintages", results.table("index_vintages").to_arrow())
    print(f"{title}: {n_stopped} of {len(days) - 1} sound releases stopped")
    for name, counts in caught.items():
        print(f"{title}, {name}: stopped by {counts} of {len(office.market.indices)} indices")
    for name, is_whole, n_figures, held, width in scores.execute(
        """
        with later as (select * rename (release as later, index_value as settled) from vintages)
        select fit_name, segment = 'all', count(*),
            avg((settled between settles_low - 1e-9 and settles_high + 1e-9)::int),
            median(settles_high / settles_low - 1)
        from ranges inner join later using (fit_name, segment, period_start)
        where settles_low is not null and settled is not null
            and if(fit_name = 'unfrozen', later = release + 12, is_final and later = ?)
        group by all order by all
    """,
        [len(days)],
    ).fetchall():
        part = "whole market" if is_whole else "segments"
        print(f"{title}, {name}, {part}: {held:.1%} of {n_figures:,} settled in a range {width:.1%} wide")


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    for title in sys.argv[2:] or MARKETS:
        with tempfile.TemporaryDirectory() as scratch:
            replay(title, Office(MARKETS[title], Path(sys.argv[1]).resolve(), Path(scratch)))
