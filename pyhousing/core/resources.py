"""Where the dbt project and the named queries are, in a checkout or an installed wheel, and what a run writes."""

import hashlib
import sys
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE if (_PACKAGE / "dbt_project").is_dir() else _PACKAGE.parent

DBT_PROJECT = _ROOT / "dbt_project"
QUERIES = _ROOT / "sql"

WAREHOUSE, REPORT = "housing.duckdb", "report.html"


@cache
def code_digest() -> str:
    """Return a checksum of this package's files, and of the versions of Python and every installed library."""
    folders = [
        _PACKAGE,
        QUERIES,
        *(DBT_PROJECT / name for name in ("macros", "private_macros", "models", "tests")),
    ]
    files = [DBT_PROJECT / "dbt_project.yml", *(file for folder in folders for file in folder.rglob("*.*"))]
    digest = hashlib.sha256(repr([sys.version, _libraries()]).encode())
    for file in sorted({file for file in files if file.suffix != ".pyc" and file.is_file()}):
        digest.update(str(file).removeprefix(str(_ROOT)).encode() + file.read_bytes())
    return digest.hexdigest()


def _libraries() -> list[str]:
    """Return the names of the libraries' metadata folders. They hold the versions, and are quick to list."""
    return sorted({found.name for folder in sys.path for found in Path(folder).glob("*.dist-info")})
