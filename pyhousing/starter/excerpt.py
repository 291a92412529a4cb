"""Small copies of large files, with rows from all through them, so that `init` takes seconds on any."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from pyhousing.reading.encoding import is_gzipped, open_bytes
from pyhousing.reading.files import file_format

# An excerpt has about this much text, or this many rows, which take a few seconds to look at.
_MOST_BYTES, _MOST_PARQUET_ROWS = 12_000_000, 100_000
# Roughly how many times larger a gzipped CSV file is when unpacked.
_GZIP_RATIO = 6
# Runs of neighbouring rows keep the rows of one sale together.
_RUN_BYTES, _RUN_ROWS = 1 << 14, 100
# Thinning keeps a file's first four runs, and so most of a smaller file. Of many such, some are taken whole.
_SMALL_FILE_BYTES = 8 * _RUN_BYTES


def excerpts(paths: Sequence[Path], folder: Path) -> tuple[list[Path], float]:
    """Return the files to look at, and the share of the rows that they hold."""
    kinds = {path: _kind(path) for path in paths}
    texts = [path for path in paths if kinds[path] == "lines"]
    n_bytes = sum(path.stat().st_size * (_GZIP_RATIO if is_gzipped(path) else 1) for path in texts)
    n_rows = sum(parquet.read_metadata(path).num_rows for path in paths if kinds[path] == "parquet")
    one_in = int(n_bytes / _MOST_BYTES + n_rows / _MOST_PARQUET_ROWS)
    if one_in < 2 or "whole" in kinds.values():
        return list(paths), 1.0
    if n_bytes and n_bytes / len(paths) < _SMALL_FILE_BYTES:
        # At random, since every tenth file could be the same district's.
        chosen = np.random.default_rng(1).choice(len(paths), -(-len(paths) // one_in), replace=False)
        return [paths[number] for number in sorted(chosen)], len(chosen) / len(paths)
    copies = []
    for number, path in enumerate(paths):
        # A folder such as year=2020 is a column of a Parquet file.
        copy = folder.joinpath(str(number), *(part for part in path.parent.parts if "=" in part), path.name)
        copy.parent.mkdir(parents=True)
        if kinds[path] == "parquet":
            _thin_parquet(path, copy, one_in)
        else:
            copy.write_bytes(b"".join(_thinned_lines(path, one_in)))
        copies.append(copy)
    return copies, 1 / one_in


def _kind(path: Path) -> str:
    if (kind := file_format(path)) == "parquet":
        return kind
    with open_bytes(path) as file:
        head = file.read(1 << 16)
    is_packed = kind == "xlsx" or head.lstrip().startswith(b"[")
    return "whole" if is_packed or b"\n" not in head else "lines"


def _thinned_lines(path: Path, one_in: int) -> Iterator[bytes]:
    with open_bytes(path) as file:
        run = file.read(4 * _RUN_BYTES)
        # In UTF-16 a line break has two bytes, and so has everything else.
        ending = b"\n\0" if b"\n\0" in run and run.find(b"\n\0") % 2 == 0 else b"\n"
        start = 0
        while run:
            yield run[start : run.rfind(ending) + len(ending)] if ending in run else b""
            file.seek((one_in - 1) * _RUN_BYTES, 1)
            run = file.read(_RUN_BYTES)
            start = run.find(ending) + len(ending)


def _thin_parquet(path: Path, copy: Path, one_in: int) -> None:
    with parquet.ParquetFile(path) as file, parquet.ParquetWriter(copy, file.schema_arrow) as writer:
        runs, start = [], 0
        for batch in file.iter_batches():
            run = (start + np.arange(len(batch))) // _RUN_ROWS
            runs.append(batch.filter(run % one_in == 0))
            start += len(batch)
        writer.write_table(pa.Table.from_batches(runs, file.schema_arrow))
