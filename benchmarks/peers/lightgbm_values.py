"""LightGBM on the features, coordinates and month. Each quarter is valued from the sales before it.

Usage: python lightgbm_values.py SALES_PARQUET SETTINGS_JSON OUTPUT_PARQUET QUARTER...
"""

import json
import sys

import lightgbm
import numpy as np
import pandas as pd

path, settings, output, *quarters = sys.argv[1:]
sales = pd.read_parquet(path)
day = pd.to_datetime(sales.sale_date)
inputs = sales.drop(columns=["sale_id", "sale_date", "price"]).assign(month=12 * day.dt.year + day.dt.month)
inputs = inputs.astype(dict.fromkeys(inputs.select_dtypes(exclude="number"), "category"))
found = []
for start in map(pd.Timestamp, quarters):
    known, later = day < start, (day >= start) & (day < start + pd.DateOffset(months=3))
    rows = lightgbm.Dataset(inputs[known], np.log(sales.price[known]))
    booster = lightgbm.train(json.loads(settings) | {"verbosity": -1, "seed": 1}, rows)
    found.append(sales.loc[later, ["sale_id", "price"]].assign(value=np.exp(booster.predict(inputs[later]))))
pd.concat(found).to_parquet(output)
