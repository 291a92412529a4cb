"""Run sqlfluff on all the SQL. Arguments replace `lint`, as in `lint_sql.py fix`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from pyhousing.core.resources import DBT_PROJECT, QUERIES
from pyhousing.demo.files import write_demo
from pyhousing.running.config.loading import load_vars

BIN = Path(sys.executable).parent


def main(action: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        config = load_vars(write_demo(Path(folder), 2000, seed=1))
        # The demo lacks these methods, whose SQL would go unseen.
        config["indices"] |= {
            "median": {"method": "median", "strata": ["area"]},
            "spar": {"method": "spar", "appraisal": "floor_area"},
        }
        variables = yaml.safe_dump(config, sort_keys=False)
        environment = os.environ | {
            "PYHOUSING_DATABASE": f"{folder}/housing.duckdb",
            "DBT_TARGET_PATH": folder,
            "DBT_LOG_PATH": folder,
        }
        build = [BIN / "dbt", "--quiet", "run", "--select", "+int_fit_plan", "--vars", variables]
        subprocess.run(build, cwd=DBT_PROJECT, env=environment, check=True)
        checks = [
            ["--templater", "dbt", DBT_PROJECT / "models", DBT_PROJECT / "tests"],
            ["--templater", "raw", QUERIES],
        ]
        return max(
            subprocess.run(
                [BIN / "sqlfluff", *action, *check], cwd=QUERIES.parent, env=environment
            ).returncode
            for check in checks
        )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["lint"]))
