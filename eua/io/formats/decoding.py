"""Turn a text file's bytes into UTF-8."""

import codecs
import re
import unicodedata

from charset_normalizer import from_bytes

from eua.errors import InputError
from eua.io.tables.source import Source
from eua.remedies import Message, Remedy

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = "cp1251 cp1253 cp1255 cp1256 cp932 gb18030 cp949 big5 cp874".split()
_SAMPLE_BYTES = 10 * 1024**2  # large, as the first accent may come late
_MOST_WORDS = 2000  # more would only slow the guess


def as_utf8(source: Source, encoding: str | None, notes: list[str]) -> bytes:
    """Recode by a byte-order mark, else by `encoding`, else as UTF-8, else by a noted guess."""
    data = source.data
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    if encoding is None:
        if data.isascii():
            return data
        try:
            data.decode()
        except UnicodeDecodeError as error:
            _refuse_damaged_utf8(source, error.start)
            encoding = _guess_code_page(data)
            guess = f"{source.name} is not UTF-8 and was read as {encoding}; "
            remedy = Message("give its encoding (", Remedy("encoding"), ").")
            notes.append(Message(guess, "if names look wrong, ", remedy))
    try:
        return data.decode(known_encoding(encoding or "utf-8")).lstrip("\ufeff").encode()
    except UnicodeError:
        problem = f"{source.name}: not {encoding} text; save it as UTF-8, or give its "
        raise InputError(Message(problem, Remedy("encoding"))) from None


def known_encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, UnicodeError):
        raise InputError(f"there is no encoding {name!r}; try utf-8 or cp1252") from None
    return codecs.lookup(name).name


def _refuse_damaged_utf8(source: Source, position: int) -> None:
    """Refuse UTF-8 with a stray byte, as a code page would garble all its other accents."""
    text = source.data[:_SAMPLE_BYTES].decode(errors="replace")
    invalid = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - invalid > 2 * invalid > 0:
        row = source.data.count(b"\n", 0, position) + 1
        problem = f"{source.name}, row {row}: a character is not UTF-8 like the rest; "
        raise InputError(Message(problem, "retype it, or give the file's ", Remedy("encoding")))


def _guess_code_page(data: bytes) -> str:
    """Guess the code page. Western words have an accent or two; other scripts have little else."""
    found = re.findall(rb"[\x40-\xff]{2,}", data[:_SAMPLE_BYTES])
    words = [word for word in found if not word.isascii()][:_MOST_WORDS]
    text = b" ".join(words)
    if sum(byte > 127 for byte in text) <= 0.45 * sum(map(len, words)):
        return "cp1250" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", text) else "cp1252"
    # On a few names, statistics alone mistake one script for another's punctuation.
    plausible = [page for page in _CODE_PAGES if _gives_letters(text, page)]
    plausible = [page for page in plausible if "\ufffd" not in data.decode(page, errors="replace")]
    if "cp932" in plausible and re.search(rb"[\x81-\x98]", text):
        return "cp932"  # the others keep their everyday letters above these bytes
    if "cp1251" in plausible and all(word.decode("cp1251").istitle() for word in words):
        plausible = [page for page in plausible if page.startswith("cp12")]  # only they have case
    if {"cp949", "gb18030"} <= set(plausible) and not _everyday_korean(text.decode("cp949")):
        plausible.remove("cp949")
    if "cp874" in plausible and len(re.findall(rb"[\xd0-\xd9\xe0-\xe4]", text)) < len(text) / 10:
        plausible.remove("cp874")  # Thai has vowels
    if {"big5", "gb18030"} <= set(plausible) and min(b"".join(words)) > 0xA0:
        plausible.remove("big5")  # two in five of its characters end in a plain letter's byte
    best = from_bytes(text, cp_isolation=plausible).best() if len(plausible) > 1 else None
    return best.encoding if best else next(iter(plausible), "latin-1")


def _everyday_korean(text: str) -> bool:
    """True unless it is full of doubled consonants and rare endings, as misread Chinese is."""
    syllables = [unicodedata.normalize("NFD", each) for each in text if not each.isascii()]
    usual = [
        len(each) > 1 and each[0] not in "ᄁᄄᄈᄊᄍ" and each[1] not in "ᅤᅫᅰ" and each[2:] in "ᆨᆫᆯᆷᆸᆼ"
        for each in syllables
    ]
    return sum(usual) > 0.8 * len(usual)


def _gives_letters(data: bytes, encoding: str) -> bool:
    wide = [each for each in data.decode(encoding, errors="replace") if not each.isascii()]
    return "\ufffd" not in wide and sum(map(str.isalpha, wide)) > 0.85 * len(wide)
