"""How often the checks warn of a sound fit, how often they catch a wrong one, and what they cost.

Usage: python benchmarks/second_opinions.py synthetic [N_MARKETS] [FIRST_SEED]
       python benchmarks/second_opinions.py real DATA, with the folder of the public files
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from common import real_markets, run_config, step_seconds
from pyarrow import parquet

from pyhousing.demo.synthetic.drifting import LEAKING_COLUMNS, DriftingMarket, drifting_market

AGE = "sale_year + month(sale_date) / 12 - year_built"
HEDONIC = {
    "method": "hedonic",
    "regressors": ["ln(floor_area)", AGE],
    "categorical": ["zone", "property_type"],
}
SOUND = {
    "hedonic": HEDONIC,
    "hedonic with the appraisal": HEDONIC | {"regressors": ["ln(floor_area)", "ln(appraisal)"]},
    "imputation": HEDONIC | {"method": "hedonic_imputation", "period": "year"},
    "hedonic by type": HEDONIC | {"by": ["property_type"], "categorical": ["zone"], "aggregate": True},
    "case_shiller": {"method": "case_shiller"},
    "strs": {"method": "strs", "route": "fast"},
    "median": {"method": "median", "period": "year", "strata": ["zone", "floor(ln(floor_area) * 3)"]},
    "spar": {"method": "spar", "appraisal": "appraisal"},
}
WRONG = {
    **{
        f"with {name}": HEDONIC | {"regressors": ["ln(floor_area)", f"ln({name})"]}
        for name in LEAKING_COLUMNS
        if name != "band"
    },
    "with band": HEDONIC | {"categorical": ["zone", "band"]},
    "without the zone": HEDONIC | {"categorical": ["property_type"]},
    "plain median": {"method": "median"},
}
# An index is counted as right within the first of these errors in logs, and as wrong beyond the second.
RIGHT, WRONG_BY = 0.05, 0.15


def random_market(seed: int) -> DriftingMarket:
    random = np.random.default_rng(seed)
    return drifting_market(
        n_sales=int(np.exp(random.uniform(np.log(600), np.log(20_000)))),
        seed=seed,
        years=int(random.integers(3, 13)),
        growth=random.choice([0, 0.02, 0.05, 0.1, -0.04]),
        cycle=random.choice([0, 0.1]),
        drift=(random.uniform(-1.5, 1.5), random.uniform(-0.8, 0.8), random.uniform(-0.25, 0.25)),
        noise=random.uniform(0.05, 0.15),
        ageing=random.uniform(0, 0.005),
    )


def error_of(market: DriftingMarket, yearly: list[tuple[int, float]]) -> float:
    """Return the largest error in an index's change between two years."""
    years = market.sales["sale_date"].astype("datetime64[Y]").astype(int) + 1970
    return float(np.ptp([level - market.log_index[years == year].mean() for year, level in yearly]))


def synthetic(folder: Path, n_markets: int = 40, first_seed: int = 1000) -> None:
    fitted, warned = Counter(), Counter()
    for seed in range(first_seed, first_seed + n_markets):
        market = random_market(seed)
        # Every other market has no ids, so no resales vouch for a column.
        parquet.write_table(
            pa.table(market.sales).drop_columns(["property_id"] * (seed % 2)), folder / "sales.parquet"
        )
        indices = {name: fit | {"value_properties": False} for name, fit in (SOUND | WRONG).items()}
        indices = {
            name: fit for name, fit in indices.items() if not (seed % 2 and name in ("case_shiller", "strs"))
        }
        config = {"sales": {"path": "sales.parquet"}, "cleaning": False, "indices": indices}
        with run_config(folder, config)[1] as warehouse:
            failures = dict(
                warehouse.sql(
                    "select fit_name, list(detail) from checks where not passed group by 1"
                ).fetchall()
            )
            for name in indices:
                query = """
                    select year(period_start), avg(ln(index_value)) from price_indices
                    where fit_name = ? and segment = 'all' and index_value > 0 group by 1
                """
                error = error_of(market, warehouse.execute(query, [name]).fetchall())
                is_leak = name.startswith("with ")
                size = "right" if error < RIGHT else "wrong" if error > WRONG_BY else "somewhat off"
                kind = f"sound: {name}" if name in SOUND else f"faulty: {name}" + f", {size}" * (not is_leak)
                fitted[kind] += 1
                warned[kind] += name in failures
                if (name in SOUND) == (name in failures) and (name in SOUND or is_leak or size == "wrong"):
                    print(
                        f"seed {seed}, {name}, off by {error:.3f}:",
                        *failures.get(name, ["passed"]),
                        flush=True,
                    )
    for kind in sorted(fitted):
        print(f"{kind}: {warned[kind]} of {fitted[kind]} warned")


def real_configs(data: Path) -> dict[str, dict[str, Any]]:
    def indices(regression: dict[str, Any], place: str, kind: str, has_ids: bool) -> dict[str, Any]:
        held = regression | {"categorical": [place, kind]}
        found = {
            "hedonic": {"method": "hedonic", **held},
            "robust": {"method": "hedonic", "robust": True, "period": "month", **held},
            "rolling": {"method": "hedonic_rolling", **held},
            "imputation": {"method": "hedonic_imputation", **held},
            "by_place": {
                "method": "hedonic",
                "by": [place],
                "aggregate": True,
                **held,
                "categorical": [kind],
            },
            "median": {"method": "median", "strata": [place, kind]},
        }
        pairs = {name: {"method": name} for name in ("bmn", "case_shiller", "arithmetic")}
        pairs["hrs"] = {"method": "hrs", "route": "fast", "by": [place, kind]}
        return {"indices": found | (pairs if has_ids else {})}

    (_, seattle, *in_seattle), (_, reading, *in_reading) = real_markets(
        str(data / "seattle_sales.csv.gz"), str(data / "uk_price_paid_rg30.csv")
    )
    lucas = {
        "path": str(data / "lucas_county_sales.csv.gz"),
        "derive": {"square": "floor(x / 6000) || ' ' || floor(y / 6000)"},
    }
    singapore = {
        "path": str(data / "singapore_hdb_*.csv"),
        "columns": {"sale_date": "month", "price": "resale_price"},
    }
    ireland = {
        "path": str(data / "ireland_ppr_2010.csv"),
        "columns": {"sale_date": "Date of Sale (dd/mm/yyyy)", "price": "Price (€)"},
    }
    bronx = {"path": str(data / "nyc_rolling_sales_bronx.xlsx"), "columns": {"price": "SALE PRICE"}}
    reps = {"path": str(data / "reps_simulated_sales.csv.gz"), "columns": {"sale_date": "period"}}
    audited = {
        "cleaning": {"exclude": ["non_market", "not_a_home", "bulk_deal", "nominal_price", "far_from_local"]}
    }
    return {
        "Seattle": {"sales": seattle}
        | indices({"regressors": ["ln(tot_sf)", "bldg_grade", "age"]}, *in_seattle, True),
        "Reading": {"sales": reading} | audited | indices({}, *in_reading, True),
        "Lucas County": {"sales": lucas}
        | indices({"regressors": ["ln(living_area)", "yrbuilt"]}, "square", "stories", False),
        "Singapore": {"sales": singapore}
        | indices({"regressors": ["ln(floor_area_sqm)", "lease_commence_date"]}, "town", "flat_type", False),
        "Ireland": {"sales": ireland} | audited | indices({}, "county", "description of property", False),
        "The Bronx": {"sales": bronx}
        | audited
        | indices({}, "neighborhood", "building class category", False),
        "REPS, simulated": {"sales": reps}
        | indices({"regressors": ["ln(floor_area)"]}, "neighbourhood_code", "dummy_large_city", False),
    }


def real(data: Path, folder: Path) -> None:
    for title, config in real_configs(data).items():
        measured, warehouse = run_config(folder, config)
        with warehouse:
            failures = warehouse.sql("select fit_name, detail from checks where not passed").fetchall()
            seconds = sum(step_seconds(warehouse, "int_check", "checks").values())
        print(
            f"{title}: {len(dict(failures))} of {len(config['indices'])} warned. "
            f"The checks take {seconds:.1f} of {measured.seconds:.1f} s.",
            *(f"\n  {name}: {detail}" for name, detail in failures),
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if sys.argv[1] == "real":
            real(Path(sys.argv[2]).resolve(), Path(scratch))
        else:
            synthetic(Path(scratch), *map(int, sys.argv[2:]))
