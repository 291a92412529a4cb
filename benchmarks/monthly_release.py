"""What history, aggregation and PostgreSQL add to a run on 3 million synthetic sales in 800 segments.

Usage: python benchmarks/monthly_release.py [ROUNDS]. It starts a PostgreSQL server of its own, as the tests do.
Each timed run is a second release, on top of one that lacked the last three months.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

import duckdb
from common import measure, run_config, step_seconds

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.postgres import PASSWORD, running_server

INDEX = {"method": "case_shiller", "period": "month", "by": ["area", "property_type"]}
PLAIN = {"sales": {"path": "sales.csv"}, "indices": {"local": INDEX}}
RELEASED = PLAIN | {
    "indices": {"local": INDEX | {"aggregate": True, "revision_window": 3}},
    "index_history": True,
}


def main(folder: Path, rounds: int) -> None:
    measure(sys.executable, Path(__file__).with_name("national.py"), 3_000_000, folder / "sales.csv")
    run_config(folder, RELEASED | {"sales": {"path": "sales.csv", "where": "sale_date < '2024-10-01'"}})[
        1
    ].close()
    shutil.move(folder / "index_history", folder / "first")
    with running_server() as server:
        os.environ["PGPASSWORD"] = PASSWORD
        source = duckdb.connect()
        server.load("sales", source.sql(f"from '{folder}/sales.csv'").to_arrow_reader())
        server.execute("vacuum analyze")
        configs = {
            "from CSV": PLAIN,
            "with history and aggregation": RELEASED,
            "from PostgreSQL": PLAIN | {"sales": {"database": server.url(), "relation": "sales"}},
        }
        times: dict[str, list[tuple[float, float, float]]] = {title: [] for title in configs}
        for _ in range(rounds):
            for title, config in configs.items():
                shutil.rmtree(folder / "index_history", ignore_errors=True)
                shutil.copytree(folder / "first", folder / "index_history")
                measured, warehouse = run_config(folder, config)
                with warehouse:
                    reading = step_seconds(warehouse, "input_", "housing_plan", "stg_sales")
                times[title].append((measured.seconds, sum(reading.values()), measured.peak_gb))
        published, warehouse = run_config(folder, PLAIN | {"publish": {"database": server.url()}})
        warehouse.close()
    medians = {title: [*map(median, zip(*own, strict=True))] for title, own in times.items()}
    for title, (whole, reading, memory) in medians.items():
        plain = medians["from CSV"]
        print(
            f"{title}: {whole:.1f} s ({whole / plain[0]:.2f}), of which reading and typing {reading:.1f} s "
            f"({reading / plain[1]:.2f}), {memory:.1f} GB"
        )
    print(f"publishing to PostgreSQL too, once: {published.seconds:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 3)
