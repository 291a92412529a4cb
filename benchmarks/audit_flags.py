"""How often the audit flags sound sales, and how many planted faults it finds. All data is synthetic.

Usage: python benchmarks/audit_flags.py [FIRST_SEED]
"""

import sys
import tempfile
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import yaml
from pyarrow import csv

from pyhousing.demo.synthetic.register import Table, clean_register, with_faults
from pyhousing.running.run import run
from pyhousing.sales.audit.config import FLAGS

# Each market's settings, and the columns that its file lacks.
MARKETS = {
    "Ordinary": ({}, []),
    "300 sales": ({"n_sales": 300}, []),
    "200,000 sales": ({"n_sales": 200_000}, []),
    "Prices double each year": ({"growth": 0.7}, []),
    "Noise of 0.2, t with 3 degrees": ({"noise": 0.2, "tail": 3}, []),
    "Prices rounded to 25,000": ({"rounding": 25_000}, []),
    "No ids": ({}, ["sale_id", "property_id"]),
    "No size": ({}, ["floor_area"]),
    "No district": ({}, ["district"]),
    "Only date and price": (
        {},
        ["sale_id", "property_id", "floor_area", "district", "property_type", "deed_type"],
    ),
}


def flags_by_row(sales: Table) -> np.ndarray:
    """Return each row's reason, with the audit's rules on and its columns left for it to choose."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        csv.write_csv(pa.table(sales), folder / "sales.csv")
        config = {"sales": {"path": "sales.csv"}, "cleaning": {"duplicates": False, "exclude": list(FLAGS)}}
        (folder / "housing.yml").write_text(yaml.safe_dump(config))
        with duckdb.connect(
            run(folder / "housing.yml", folder / "output").warehouse, read_only=True
        ) as tables:
            reasons = dict(tables.execute("select source_row - 2, reason from excluded_sales").fetchall())
    return np.array([reasons.get(row, "") for row in range(len(sales["price"]))])


def main(first_seed: int) -> None:
    for seed, (name, (settings, absent)) in enumerate(MARKETS.items(), first_seed):
        sales = clean_register(**{"n_sales": 6000, "seed": seed} | settings)
        found = flags_by_row({column: values for column, values in sales.items() if column not in absent})
        kinds = {
            str(flag): int(count)
            for flag, count in zip(*np.unique(found[found != ""], return_counts=True), strict=True)
        }
        print(f"{name}: {np.mean(found != ''):.2%} flagged {kinds}", flush=True)
    sales, faults = with_faults(clean_register(30_000, first_seed), first_seed)
    found = flags_by_row(sales)
    for fault in ["", *FLAGS]:
        own = found[faults == fault]
        print(
            f"{fault or 'sound'}: {len(own):,} rows, {np.mean(own != ''):.1%} dropped, "
            f"{np.mean(own == fault):.1%} as such"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
