"""The ratio study of a Parquet file's `value` and `price`."""

import sys

import assesspy
import pandas as pd

rows = pd.read_parquet(sys.argv[1])
print({name: round(getattr(assesspy, name)(rows.value, rows.price), 8) for name in ("cod", "prd", "prb")})
