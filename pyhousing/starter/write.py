"""Writing the commented starter config, and saying the same on screen."""

import os
import textwrap
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import yaml

from pyhousing.sales.config import UNANSWERED
from pyhousing.starter.proposal import Keys, Proposal
from pyhousing.starter.steps import propose

# The width of the config's lines, and of a value that is shown on screen.
_WIDTH, _SHOWN_WIDTH = 110, 90


def write_starter(file: str, config: Path, encoding: str | None = None) -> list[str]:
    """Write the config, and return what to tell the user."""
    found = propose(file, encoding)
    path = Path(file).expanduser()
    written_path = (path if path.is_absolute() else Path(os.path.relpath(path, config.parent))).as_posix()
    lines = ["# `pyhousing run` builds what this file asks for. Paths start from its folder."]
    for label, questions in {UNANSWERED: found.questions.blocking, "CHECK": found.questions.to_check}.items():
        lines += [line for question in questions for line in _comment(f"{label}: {question}", 0)]
    for name, keys in found.sections(written_path).items():
        lines += ["", f"{name}:", *_block(keys, 2)]
    config.parent.mkdir(parents=True, exist_ok=True)
    config.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return list(_summary(found, config))


def _summary(found: Proposal, config: Path) -> Iterator[str]:
    yield f"Wrote {config}" + (f", from one row in {1 / found.share:,.0f}" if found.share < 1 else "")
    marks = found.cleaning["audit"].value if "audit" in found.cleaning else {}
    shown = found.reading | found.columns | {key: choice for key, choice in marks.items() if choice.why}
    for key, choice in shown.items():
        value = "" if choice.value is None else _yaml(choice.value)
        why = f" ({choice.why.rstrip('.')})" if choice.why else ""
        yield f"  {key}: {textwrap.shorten(value, _SHOWN_WIDTH) or 'none'}{why}"
    for name, index in found.indices.items():
        keys = index.value
        settings = [f"{key} {_yaml(keys[key].value)}" for key in ("method", "period", "by") if key in keys]
        yield f"  {name}: {', '.join(settings)}. {index.why}"
    for name, valuation in found.valuations.items():
        yield f"  {name}: features {_yaml(valuation.value['features'].value)}. {valuation.why}"
    for name, study in found.ratio_studies.items():
        keys = study.value
        settings = [f"{key} {_yaml(keys[key].value)}" for key in ("value", "by", "where") if key in keys]
        yield f"  {name}: {', '.join(settings)}. {study.why}"
    for name, leak in found.leaks.items():
        yield from [f"  {name}: left out of the fits, since it {leak.reason}."] * leak.is_certain
    if found.questions.to_check:
        yield from ["Please check:", *(f"  {question}" for question in found.questions.to_check)]
    if found.questions.blocking:
        yield from ["Edit it before you run it:", *(f"  {question}" for question in found.questions.blocking)]
    else:
        yield f"Next: pyhousing run{'' if config == Path('housing.yml') else f' {config}'}"


def _block(keys: Keys, indent: int) -> Iterator[str]:
    for key, choice in keys.items():
        start = f"{' ' * indent}{_yaml(key)}:"
        if isinstance(choice.value, dict):
            yield from [*_comment(choice.why, indent), start, *_block(choice.value, indent + 2)]
        elif choice.value is None and key in ("sale_date", "price"):
            # Left out, the key would mean a column of that name, which may be the wrong one.
            yield f"{start} {UNANSWERED}"
        elif choice.value is None:
            yield from _comment(f"{key}: {choice.why}", indent)
        elif len(line := f"{start} {_yaml(choice.value)}") + len(choice.why) + 4 <= _WIDTH:
            yield "  ".join([line, *_comment(choice.why, 0)])
        elif isinstance(choice.value, list) and len(line) > _WIDTH and " " in "".join(choice.value):
            items = (f"{' ' * indent}  - {_yaml(each)}" for each in choice.value)
            yield from [*_comment(choice.why, indent), start, *items]
        else:
            yield from [*_comment(choice.why, indent), line]


def _yaml(value: object) -> str:
    """Write a value on one line, quoted as its text needs."""
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    # Double quotes spare a SQL string from having each of its own doubled.
    is_sql = isinstance(value, str) and (not value.isprintable() or ("'" in value and '"' not in value))
    style = '"' if is_sql else None
    dump = partial(yaml.safe_dump, default_flow_style=True, allow_unicode=True, width=1 << 30)
    return str(dump([value], default_style=style)).strip()[1:-1]


def _comment(text: str, indent: int) -> list[str]:
    prefix = " " * indent + "# "
    visible = "".join(char if char.isprintable() else " " for char in text)
    return textwrap.wrap(visible, _WIDTH, initial_indent=prefix, subsequent_indent=prefix)
