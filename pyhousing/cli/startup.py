"""Making the command start quickly. These settings hold for the whole process, so the Python API leaves them alone."""

import gc
import sys
from contextlib import suppress


def start_quickly() -> None:
    # dbt makes many objects that live to the end. At the default rate, looking them over takes a tenth of a run.
    gc.set_threshold(200_000)
    # Importing dbt writes the code that serialises each of its classes. This leaves that until one is used.
    with suppress(ImportError):
        from mashumaro.config import BaseConfig

        BaseConfig.lazy_compilation = True
    sys.meta_path.insert(0, _PandasOnlyForStatsmodels)


class _PandasOnlyForStatsmodels:
    """Hide pandas, which pyarrow and DuckDB spend half a second importing only to see whether a value is its frame."""

    @staticmethod
    def find_spec(name: str, *_: object, **__: object) -> None:
        if name == "pandas" and "statsmodels" not in sys.modules:
            raise ModuleNotFoundError("pandas is not loaded by the pyhousing command", name=name)
