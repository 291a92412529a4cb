import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import duckdb
from threadpoolctl import threadpool_info

from pyhousing.core.fitting import run_fits
from pyhousing.core.plan import Fit
from tests.helpers import ROOT, command


def overlap_two_models():
    """As `dbt run --threads 2` can: the first one's fit ends while the second's is under way."""
    first_started, second_started, seen = Event(), Event(), set()

    def run(estimate):
        run_fits(duckdb.connect(), [Fit(name="fit", method="ols")], {}, estimate)

    def first(*_):
        first_started.set()
        second_started.wait(0.5)

    def second(*_):
        second_started.set()
        first_model.result()
        seen.update(each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas")

    with ThreadPoolExecutor() as pool:
        first_model = pool.submit(run, first)
        first_started.wait()
        run(second)
    print(seen)


def test_a_fit_keeps_one_blas_thread_when_another_model_ends_beside_it():
    # In this process the tests' own limit would hide a fault.
    script = "from tests.core.test_fitting import overlap_two_models; overlap_two_models()"
    assert command(sys.executable, "-c", script, cwd=ROOT).stdout == "{1}\n"
