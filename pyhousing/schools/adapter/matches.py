"""The model that matches zones to schools by name."""

from dataclasses import asdict
from pathlib import Path

import pyarrow as pa

from pyhousing.core.sqltext import Connection, quote
from pyhousing.core.tables import Relation, as_sql, columns
from pyhousing.errors import InputError, some
from pyhousing.reading.config import FileOptions
from pyhousing.reading.lookup import read_lookup
from pyhousing.schools.config import Schools
from pyhousing.schools.names import match_schools

_SCHEMA = columns(text="level zone school matched_by suggestion")


def int_school_matches(
    connection: Connection, config: Schools, base_dir: Path, zones: Relation, scores: Relation
) -> Relation:
    rows = []

    def names(column: str, relation: Relation, level: str) -> list[str]:
        query = f"select distinct {column} from {as_sql(relation)} where level = ? and {column} is not null order by 1"
        return [name for (name,) in connection.execute(query, [level]).fetchall()]

    for level, spec in config.levels().items():
        if not spec.scores:
            continue
        setting, crosswalk = f"schools.{level}.crosswalk", spec.crosswalk
        if isinstance(crosswalk, str):
            table = read_lookup(
                connection, FileOptions(path=[crosswalk]), base_dir, setting, ["zone", "school"]
            )
            zone, school = (quote(table.name(name)) for name in ("zone", "school"))
            pairs = f"select distinct {zone}, {school} from {table.rows} where {zone} || {school} is not null"
            crosswalk = dict(found := connection.execute(pairs).fetchall())
            if len(crosswalk) < len(found):
                raise InputError(f"{setting}: a zone has two schools. Keep one row for each zone.")
        own_zones, schools = names("zone", zones, level), names("school", scores, level)
        matches = match_schools(own_zones, schools, crosswalk)
        if all(match.matched_by == "unmatched" for match in matches):
            raise InputError(
                f"No zone ({some(own_zones, 3)}) has the name of a school ({some(schools, 3)}). "
                f"Pair them in `{setting}`."
            )
        rows += [asdict(match) | {"level": level} for match in matches]
    return connection.from_arrow(pa.Table.from_pylist(rows, _SCHEMA))
