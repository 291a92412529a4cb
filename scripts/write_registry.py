"""Write the files that tell dbt of the analyses, from their declarations. Jinja and YAML cannot import Python."""

import json
import re
from pathlib import Path

from pyhousing.core.resources import DBT_PROJECT
from pyhousing.running.config.housing import Config
from pyhousing.running.registry import ANALYSES, MODELS, SECTION_OF, blank_parts

GENERATED = "Written by scripts/write_registry.py. Edit the analyses' declarations, not this file."
CHECKED = [analysis.section for analysis in ANALYSES if analysis.is_checked]


def macro() -> str:
    sections = {"sales", "cleaning", "base_dir", *(analysis.section for analysis in ANALYSES)}
    entries = {"vars": [name for name in Config.model_fields if name in sections], "checked": CHECKED}
    lines = [f'    "{name}": {json.dumps(value)},' for name, value in entries.items()]
    lines += [f'    "blank_parts": {json.dumps(blank_parts())},', '    "models": [']
    for model in MODELS:
        own = {key: getattr(model, key) for key in ("name", "methods", "compared", "has_index")}
        lines.append(f"        {json.dumps(own | {'section': SECTION_OF[model.plan_list]})},")
    head = [f"{{# {GENERATED} #}}", "{% macro registry() %}{{ return({"]
    return "\n".join([*head, *lines, "    ],", "}) }}{% endmacro %}\n"])


def checks() -> str:
    """The properties of the models that run whenever some fit is checked."""
    given = "\n        or ".join(
        f"var('{name}', none) or var('pyhousing', {{}}).get('{name}')" for name in CHECKED
    )
    return f"""# {GENERATED}
models:
  - name: int_checked_indices
    description: One row per index, segment and period with a value, in logs, with the widths of its intervals.
    config: &checked
      enabled: >-
        {{{{ (true if {given} else false) | as_bool }}}}
  - name: int_checks
    description: One row per fit and check, with the warning that the fit's failed checks add up to.
    config: *checked
"""


def lint_settings(text: str) -> str:
    """Switch on every section for sqlfluff, but those whose models go by their methods."""
    switches = "".join(f"{each.section} = true\n" for each in ANALYSES if len(each.models) < 2)
    return re.sub(r"(?<=dbt:context]\n)(.+\n)+", switches, text)


def files() -> dict[Path, str]:
    linting = DBT_PROJECT.parent / ".sqlfluff"
    return {
        linting: lint_settings(linting.read_text(encoding="utf-8")),
        DBT_PROJECT / "macros" / "registry.sql": macro(),
        DBT_PROJECT / "models" / "intermediate" / "checks" / "_checks.yml": checks(),
    }


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8")
