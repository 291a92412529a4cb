"""The same regression in pyfixest. The arguments are the sales and a number of calls, of which the last is timed."""

import json
import sys
import time

import numpy as np
import pandas as pd
import pyfixest

sales = pd.read_parquet(sys.argv[1])
sales["log_price"] = np.log(sales["price"])
formula = f"log_price ~ {' + '.join(f'r{number}' for number in range(16))} | building + month"
for _ in range(int(sys.argv[2])):
    start = time.perf_counter()
    fitted = pyfixest.feols(formula, sales, vcov={"CRV1": "building"})
    seconds = time.perf_counter() - start
print(json.dumps({"estimate": fitted.coef()["r0"], "error": fitted.se()["r0"], "fit": seconds}))
