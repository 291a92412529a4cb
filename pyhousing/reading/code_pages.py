"""Telling legacy code pages apart by whether they give a script's everyday letters."""

import codecs
import re
from collections import Counter
from collections.abc import Callable
from statistics import mean

# The name of an error handler for `bytes.decode`.
KEEP_USER_DEFINED = "pyhousing_user_defined"

# Big5 leaves these codes to its users, and offices put the rare characters of names there.
_USER_DEFINED = re.compile(rb"[\x81-\xa0\xc6-\xc8\xfa-\xfe][\x40-\x7e\xa1-\xfe]")
_PRIVATE_USE = 0xF0000
_FEWEST_LETTERS = 15
_KANA = re.compile("[ぁ-ヶ]")


def _in_rows(*rows: tuple[int, int], least_second_byte: int = 0) -> Callable[[bytes], bool]:
    return lambda code: (
        len(code) == 2 and code[1] >= least_second_byte and any(low <= code[0] <= high for low, high in rows)
    )


# Each national standard keeps its signs and its common characters in certain rows. Korean's lie inside
# Chinese's, and those inside Big5's range of first bytes, so the narrowest comes first.
_EVERYDAY = {
    "cp932": _in_rows((0x81, 0x98)),
    "cp949": _in_rows((0xA1, 0xA3), (0xA5, 0xA5), (0xA7, 0xA7), (0xB0, 0xC8), least_second_byte=0xA1),
    "euc_jp": _in_rows((0xA1, 0xA5), (0xB0, 0xCF)),
    "gb18030": _in_rows((0xA1, 0xA3), (0xB0, 0xD7), least_second_byte=0xA1),
    "cp950": _in_rows((0xA1, 0xC6)),
}
# Each alphabet, and its commonest letters.
_ALPHABETS = {
    "cp1251": ("[А-яЁёІіЇїЄє№]", "оеаинтсрвлк"),
    "cp1253": ("[Ά-ώ]", "αοιετνηρσκίάό"),
    "cp1255": ("[א-ת]", "יוהלרמבתאשנ"),
    "cp1256": ("[ء-ْپچژگک]", "اليمونرةتبع"),
    "cp874": ("[ก-๙]", "านรอกเงมยล่้ัวิด"),
}


def by_script(evidence: bytes) -> str | None:
    """Return the one code page in which the text reads as a language, given enough of it."""
    words = b" ".join(dict.fromkeys(re.findall(rb"[\x80-\xff][\x30-\x39\x40-\xff]*", evidence)))
    for code_page, is_everyday in _EVERYDAY.items():
        letters = _letters(words, code_page)
        n_everyday = sum(is_everyday(letter.encode(code_page, "replace")) for letter in letters)
        has_kana = len(_KANA.findall("".join(letters))) >= 3
        if code_page == "euc_jp" and not has_kana:
            continue
        if len(letters) >= _FEWEST_LETTERS and n_everyday >= 0.9 * len(letters):
            return code_page
    # Western accents stand alone among ASCII letters.
    if mean(map(len, re.findall(rb"[\x80-\xff]+", words))) < 2.5:
        return None
    scores = {code_page: _commonness(words, code_page) for code_page in _ALPHABETS}
    best, second = sorted(scores.values(), reverse=True)[:2]
    return max(scores, key=scores.__getitem__) if best > max(0.55, second + 0.08) else None


def decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding, KEEP_USER_DEFINED)
    except UnicodeDecodeError:
        return None


def _letters(words: bytes, code_page: str) -> Counter[str]:
    return Counter(letter for letter in decoded(words, code_page) or "" if not letter.isascii())


def _commonness(words: bytes, code_page: str) -> float:
    alphabet, commonest = _ALPHABETS[code_page]
    letters = _letters(words, code_page)
    n_inside = sum(count for letter, count in letters.items() if re.match(alphabet, letter))
    if len(letters) < _FEWEST_LETTERS or n_inside < 0.95 * letters.total():
        return 0
    # Another alphabet's bytes come out as a jumble of capitals and small letters.
    spelled = words.decode(code_page).split()
    if mean(word[1:] in (word[1:].lower(), word[1:].upper()) for word in spelled) < 0.8:
        return 0
    return sum(count for letter, count in letters.items() if letter.lower() in commonest) / letters.total()


# The accented letters of languages in each Latin code page. Rarer readings of the same bytes come later.
_LATIN = [
    ("cp1252", "àâæçéèêëîïôœùûüÿ äöüßé áéíñóúüçàèòï áâãàçéêíóôõúüºª åäöæøéü"),
    ("cp1254", "çğıöşüâîûi̇"),
    ("cp1250", "ąćęłńóśźż áčďéěíňóřšťúůýžäľĺôŕ áéíóöőúüű ăâîşţ čćđšž"),
    ("cp1257", "āčēģīķļņšūž ąčęėįšųūž"),
]


def latin_code_page(text: str) -> str:
    """Return the code page in which text that was read as cp1252 has the letters of one language."""
    inside_words = "".join(set(re.findall(r"(?<=[A-Za-z])[^\0-\x7f]+(?=[A-Za-z])", text))).replace("’", "")
    for code_page, languages in _LATIN:
        letters = set(inside_words.encode("cp1252", "ignore").decode(code_page, "replace").lower()) - {"\xa0"}
        if any(letters <= set(language) for language in languages.split()):
            return code_page
    return "cp1252"


def _as_private_use(error: UnicodeError) -> tuple[str, int]:
    """Give each of Big5's user-defined characters a private one of Unicode's. Any other fault stays an error."""
    assert isinstance(error, UnicodeDecodeError)
    code = bytes(error.object[error.start : error.start + 2])
    if error.encoding not in ("big5", "cp950") or not _USER_DEFINED.fullmatch(code):
        raise error
    return chr(_PRIVATE_USE + int.from_bytes(code)), error.start + 2


codecs.register_error(KEEP_USER_DEFINED, _as_private_use)
