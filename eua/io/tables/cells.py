"""A table's cells, in the types that its file gave them. Only used columns become text."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa

from eua.arrays import Floats, Ints, Mask

_SAMPLE_ROWS = 200  # enough to tell what a column is about
_TELLING_ROWS = 2000  # enough to rule out most columns of many values without reading them whole
_NO_PYTHON_VALUE = (
    pa.ArrowException,
    ArithmeticError,
    LookupError,
    NotImplementedError,
    TypeError,
    ValueError,
)


class Cells:
    """Cells whose columns go by position, and whose index is the row number in the file."""

    def __init__(self, typed: pd.DataFrame) -> None:
        self._typed = typed
        self._texts: dict[int, pd.Series] = {}

    def __len__(self) -> int:
        return len(self._typed)

    def __getitem__(self, at: int) -> pd.Series:
        if at not in self._texts:
            self._texts[at] = _as_texts(self._typed[at])
        return self._texts[at]

    @property
    def index(self) -> pd.Index:
        return self._typed.index

    @property
    def width(self) -> int:
        return int(self._typed.shape[1])

    def sample(self, at: int, rows: int = _SAMPLE_ROWS) -> pd.Series:
        """Return the first few cells of a column, as stripped text."""
        return _as_texts(self._typed[at].head(rows)).str.strip()

    def numbers(self, at: int) -> Floats | None:
        """Return a column as numbers if that is its type and no cell is empty, or else None."""
        column = self._typed[at]
        exact = pd.api.types.is_integer_dtype(column) or (
            pd.api.types.is_float_dtype(column) and column.dtype.itemsize == 8
        )
        return column.to_numpy(dtype=float) if exact and not column.hasnans else None

    def coded(self, at: int, most: int) -> tuple[Ints, list[str]] | None:
        """Return each row's place among a column's different texts, unless there are over `most`.

        Only those few become text. A column whose type has no text gives None too.
        """
        try:
            for column in (self._typed[at].head(_TELLING_ROWS), self._typed[at]):
                # Among mixed objects, 1 would pass for True, and a list cannot be compared at all.
                is_mixed = column.dtype == object and "mixed" in pd.api.types.infer_dtype(column)
                codes, distinct = pd.factorize(_as_texts(column) if is_mixed else column)
                if len(distinct) > most:
                    return None
            return codes, [*_as_texts(pd.Series(distinct)), ""]  # an empty cell has the code -1
        except _NO_PYTHON_VALUE:
            return None

    def rows(self, kept: Mask | Ints | slice) -> "Cells":
        return Cells(self._typed.iloc[kept])

    def replacing(self, at: int, texts: pd.Series) -> "Cells":
        typed = self._typed.copy(deep=False)
        typed[at] = texts
        return Cells(typed)

    def all_as_text(self) -> pd.DataFrame:
        return pd.DataFrame({at: self[at] for at in range(self.width)}, index=self.index)


def _as_texts(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.StringDtype):
        return column.fillna("") if column.hasnans else column
    if column.dtype == object:
        return pd.Series(list(map(as_text, column)), index=column.index, dtype=str)
    if pd.api.types.is_float_dtype(column) and column.dtype.itemsize == 4:
        # By its own shortest digits, so that 0.1 stays 0.1.
        digits = pa.array(column).cast(pa.string()).to_numpy(zero_copy_only=False)
        column = pd.Series(digits, index=column.index)
    try:
        codes, distinct = pd.factorize(column)
        texts = np.array([*map(as_text, distinct.tolist()), ""], dtype=object)[codes]
    except _NO_PYTHON_VALUE:
        texts = np.array(list(map(_arrow_text, pa.array(column))), dtype=object)
    return pd.Series(texts, index=column.index, dtype=str)


def _arrow_text(cell: pa.Scalar) -> str:
    """Return the text of a cell that Python may have no value for, such as a date after 9999."""
    with suppress(*_NO_PYTHON_VALUE):
        return as_text(cell.as_py())
    with suppress(*_NO_PYTHON_VALUE):
        return as_text(cell.cast(pa.string()).as_py())
    return "\ufffd"  # which is refused wherever a number or a time is needed


def as_text(value: object) -> str:
    """Return a typed cell as it would be written, so that 7.0 is the id 7."""
    if value is None or value is pd.NA or (not isinstance(value, np.ndarray) and value != value):
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(float(value))
    if isinstance(value, bytes):
        return value.hex()
    return str(value).encode(errors="replace").decode()
