"""The ratio study of the Cook County file by assesspy, with its intervals for COD, PRD and PRB, and then for MKI."""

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
if "mki" in sys.argv[2:]:
    found["mki"] = [assesspy.mki(*pair), *assesspy.boot_ci(assesspy.mki, *pair)]
print(json.dumps(found))
