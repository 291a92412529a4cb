"""The ratio study of the Cook County file by assesspy, with its intervals for COD, PRD and PRB."""

import json
import sys

import assesspy
import pandas as pd

rows = pd.read_csv(sys.argv[1]).query("assessed_value > 0 and sale_price > 0").reset_index()
pair = rows.assessed_value, rows.sale_price
found = {
    name: [getattr(assesspy, name)(*pair), *getattr(assesspy, f"{name}_ci")(*pair)]
    for name in ("cod", "prd", "prb")
}
print(json.dumps(found))
