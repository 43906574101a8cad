"""Keep text from becoming a formula in a spreadsheet, in a way that reading undoes."""

import pandas as pd

# A plain negative number is harmless, and stays as it is for other programs' sake.
_RISKY = r"'*[=+\-@\t\r]"
_NUMBER = r"-\d+(\.\d+)?"


def protect(texts: pd.Series) -> pd.Series:
    return texts.mask(texts.str.match(_RISKY) & ~texts.str.fullmatch(_NUMBER), "'" + texts)


def restore(texts: pd.Series) -> pd.Series:
    return texts.mask(texts.str.match("'" + _RISKY), texts.str[1:])


def to_csv(table: pd.DataFrame) -> bytes:
    """Return a table as UTF-8, with a byte-order mark where Excel would otherwise misread it."""
    texts = [name for name in table if table[name].dtype.kind not in "biuf"]
    safe = table.assign(**{name: protect(table[name].fillna("").astype(str)) for name in texts})
    safe.columns = pd.Index(protect(pd.Series(safe.columns, dtype=str)))
    text = safe.to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
