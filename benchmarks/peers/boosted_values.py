"""LightGBM or CatBoost on the features, coordinates and month. Each quarter is valued from the sales before it.

Usage: python boosted_values.py LightGBM|CatBoost SALES_PARQUET SETTINGS_JSON OUTPUT_PARQUET QUARTER...
"""

import json
import sys

import numpy as np
import pandas as pd


def by_lightgbm(settings: dict, known: pd.DataFrame, log_price: pd.Series, later: pd.DataFrame) -> np.ndarray:
    import lightgbm

    booster = lightgbm.train(settings | {"verbosity": -1, "seed": 1}, lightgbm.Dataset(known, log_price))
    return booster.predict(later)


def by_catboost(settings: dict, known: pd.DataFrame, log_price: pd.Series, later: pd.DataFrame) -> np.ndarray:
    from catboost import CatBoostRegressor

    categories = list(known.select_dtypes("category"))
    model = CatBoostRegressor(**settings, cat_features=categories, verbose=False, allow_writing_files=False)
    return model.fit(known, log_price - log_price.mean()).predict(later) + log_price.mean()


library, path, settings, output, *quarters = sys.argv[1:]
predict = {"LightGBM": by_lightgbm, "CatBoost": by_catboost}[library]
sales = pd.read_parquet(path)
day = pd.to_datetime(sales.sale_date)
inputs = sales.drop(columns=["sale_id", "sale_date", "price"]).assign(month=12 * day.dt.year + day.dt.month)
for name in inputs.select_dtypes(exclude="number"):
    inputs[name] = inputs[name].fillna("").astype("category")
found = []
for start in map(pd.Timestamp, quarters):
    known, later = day < start, (day >= start) & (day < start + pd.DateOffset(months=3))
    log_value = predict(json.loads(settings), inputs[known], np.log(sales.price[known]), inputs[later])
    found.append(sales.loc[later, ["sale_id", "price"]].assign(value=np.exp(log_value)))
pd.concat(found).to_parquet(output)
