"""Writing the synthetic city's files."""

import json
from pathlib import Path

from pyarrow import csv

from pyhousing.demo.city import City
from pyhousing.demo.roll import tax_roll
from pyhousing.errors import HousingError

_CONFIG = Path(__file__).with_name("housing.yml")


def write_demo(folder: Path, n_sales: int, seed: int) -> Path:
    """Write the sales, the truth and a config into the folder, and return the config's path."""
    config, text = folder / "housing.yml", _CONFIG.read_bytes()
    if config.exists() and config.read_bytes() != text:
        raise HousingError(
            f"{config} is not the demo's own config, or was edited. "
            f"Run it with `pyhousing run {config}`, or give the demo another folder."
        )
    folder.mkdir(parents=True, exist_ok=True)
    city = City(n_sales, seed, has_submarkets=True)
    write_sales(city, folder / "synthetic_sales.csv")
    csv.write_csv(city.true_indices(), folder / "truth_indices.csv")
    csv.write_csv(city.true_coefficients(), folder / "truth_coefficients.csv")
    csv.write_csv(city.true_submarkets(), folder / "truth_submarkets.csv")
    for table, name in zip(tax_roll(city), ("synthetic_roll.csv", "truth_values.csv"), strict=True):
        csv.write_csv(table, folder / name)
    csv.write_csv(city.schools.scores(), folder / "synthetic_scores.csv")
    (folder / "synthetic_zones.geojson").write_text(json.dumps(city.schools.zones()), encoding="utf-8")
    config.write_bytes(text)
    return config


def write_sales(city: City, path: Path) -> None:
    with path.open("wb") as file:
        for number, chunk in enumerate(city.sales()):
            csv.write_csv(chunk, file, csv.WriteOptions(include_header=number == 0))
