"""Opening a text file in the encoding it was saved in."""

import codecs
import gzip
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, cast

from pyhousing.errors import InputError
from pyhousing.reading.code_pages import KEEP_USER_DEFINED, by_script, decoded

MIXED = "utf-8 with stray cp1252"
# A file's bytes prove these. Any other encoding that is detected is a guess.
UNICODE = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("gb18030", "cp932", "cp949", "big5", "cp1251", "cp1250")
_WESTERN = re.compile("[\0-\x7f\xa0-\xff€‘’“”–—…•™ŒœŠšŽž]*")
_CHINESE_PLACES = "区城村街路号楼层房北南东京海江湖广安高低公"
_KOREAN_PLACES = "시군구동읍면리로길아파트층호서울산남북대주강경천"
_EVIDENCE_BYTES = 1 << 18
_BLOCK_BYTES = 1 << 22


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def open_bytes(path: Path) -> IO[bytes]:
    return cast(IO[bytes], gzip.open(path)) if is_gzipped(path) else path.open("rb")


def open_text(path: Path, encoding: str) -> IO[str]:
    codec = "utf-8-sig" if encoding in ("utf-8", MIXED) else encoding
    errors = "pyhousing_cp1252" if encoding == MIXED else KEEP_USER_DEFINED
    return io.TextIOWrapper(open_bytes(path), encoding=codec, errors=errors, newline="")


def blocks(path: Path, start: int = 0) -> Iterator[bytes]:
    """Yield the file in large pieces that end with a line."""
    with open_bytes(path) as file:
        file.seek(start)
        while block := file.read(_BLOCK_BYTES):
            yield block + file.readline()


class UnclearEncodingError(InputError):
    """A file's text fits several encodings."""


def detect_encoding(path: Path, column_names: Sequence[str], setting: str) -> str:
    with open_bytes(path) as file:
        head = file.read(4096)
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if all(block.isascii() or decoded(block, "utf-8") for block in blocks(path)):
        return "utf-8"
    evidence = _lines_beyond_ascii(path)
    if code_page := _code_page(evidence, column_names):
        return code_page

    from charset_normalizer import from_bytes

    likely = from_bytes(evidence, cp_isolation=list(_CODE_PAGES)).best()
    raise UnclearEncodingError(
        f"{path.name} is not UTF-8, and its text fits more than one encoding. Save it as UTF-8, or set "
        f"`{setting}.encoding`: gbk or cp950 (Chinese), cp932 (Japanese), cp949 (Korean), cp1251 (Cyrillic), "
        f"cp1252 (Western) or another.{f' It may be {likely.encoding}.' if likely else ''}"
    )


def _lines_beyond_ascii(path: Path) -> bytes:
    """Return a sample with lines from both sides of the first byte that is not UTF-8."""
    valid, invalid = bytearray(), bytearray()
    for block in blocks(path):
        for line in () if block.isascii() else block.splitlines(keepends=True):
            kept = valid if decoded(line, "utf-8") else invalid
            if not line.isascii() and len(kept) < _EVIDENCE_BYTES:
                kept += line
        if len(invalid) >= _EVIDENCE_BYTES:
            break
    return bytes(valid + invalid)


def _code_page(evidence: bytes, column_names: Sequence[str]) -> str | None:
    """Name the encoding only on strong signs: general detectors mislabel mostly-ASCII tables."""
    foreign_names = [word for name in column_names for word in re.findall(r"[^\W\0-\xff]+", name)]
    for code_page in _CODE_PAGES if foreign_names else ():
        if all(name in (decoded(evidence, code_page) or "") for name in foreign_names):
            return code_page
    runs = re.findall(rb"[\x80-\xff]+", evidence)
    strays = [run for run in runs if not decoded(run, "utf-8")]
    if len(strays) > len(runs) / 2 and (of_script := by_script(evidence)):
        return of_script
    if _is_simplified_chinese(evidence):
        return "gb18030"
    # Western accents and signs stand alone among ASCII letters; other scripts come in long runs.
    are_alone = sum(map(len, strays)) < 1.7 * len(strays)
    if are_alone and _WESTERN.fullmatch(decoded(b"".join(strays), "cp1252") or "\ufffd"):
        return MIXED if len(strays) < 0.9 * len(runs) else "cp1252"
    return None


def _is_simplified_chinese(evidence: bytes) -> bool:
    text = decoded(evidence, "gb18030") or ""
    codes = [char.encode("gb18030") for char in text if not char.isascii()]
    common = [code for code in codes if code[0] <= 0xD7 and min(code) >= 0xA1]
    if len(common) < 0.8 * len(codes):
        return False
    # Korean syllables share the lead bytes up to 0xC8, so it takes a later one, or an everyday character.
    if any(code[0] > 0xC8 for code in common):
        return True
    as_korean = set(decoded(evidence, "cp949") or "")
    return not set(text).isdisjoint(_CHINESE_PLACES) and as_korean.isdisjoint(_KOREAN_PLACES)


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252"), error.end


codecs.register_error("pyhousing_cp1252", _as_cp1252)
