"""Where the dbt project and the named queries are, in a checkout or an installed wheel, and what a run writes."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE if (_PACKAGE / "dbt_project").is_dir() else _PACKAGE.parent

DBT_PROJECT = _ROOT / "dbt_project"
QUERIES = _ROOT / "sql"

WAREHOUSE, REPORT = "housing.duckdb", "report.html"


@cache
def code_digest() -> str:
    """A checksum of the package and its dbt project. A checkout changes more often than its version."""
    patterns = (
        "dbt_project.yml",
        "macros/**/*.sql",
        "models/**/*.sql",
        "models/**/*.py",
        "models/**/*.yml",
        "tests/**/*.sql",
    )
    files = [*_PACKAGE.glob("**/*.py"), *(file for pattern in patterns for file in DBT_PROJECT.glob(pattern))]
    digest = hashlib.sha256()
    for file in sorted(files):
        digest.update(str(file).removeprefix(str(_ROOT)).encode() + file.read_bytes())
    return digest.hexdigest()
