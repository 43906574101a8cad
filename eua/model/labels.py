"""People's own columns, such as a district or a tier. They name rows, and decide nothing."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from eua.arrays import Ints, sum_by

MOST_VALUES = 100  # in one column, not counting the blank
MOST_LETTERS = 200  # in one value, as each row's copy is written out in an export
BLANK = "(blank)"  # what people are shown for the empty value


@dataclass(frozen=True, eq=False)
class Label(Sequence[str]):
    """One column, as a small number for each row. Rows become text only when they are asked for.

    `values` and `sizes` stay those of the whole file, so that all its samples are coloured alike.
    """

    values: tuple[str, ...]  # in order, and the blank is always there as the last
    sizes: tuple[int, ...]  # how many rows had each, or how many people where rows have counts
    codes: Ints

    @classmethod
    def coded(cls, codes: Ints, texts: Sequence[str]) -> Label:
        """Return the column in which each row has `texts[code]`. The texts may repeat."""
        values = (*sorted({*texts} - {""}, key=_natural_order), "")
        place = {value: index for index, value in enumerate(values)}
        codes = np.array([place[each] for each in texts], np.min_scalar_type(len(values)))[codes]
        return cls(values, tuple(np.bincount(codes, minlength=len(values)).tolist()), codes)

    @classmethod
    def of(cls, cells: Sequence[object]) -> Label:
        if isinstance(cells, Label):
            return cells
        codes, distinct = pd.factorize(np.array(cells, dtype=object))
        return cls.coded(codes, [*map(str, distinct), ""])  # a missing cell has the code -1

    @property
    def is_few(self) -> bool:
        """True if it has few enough values, and short enough ones, to be kept."""
        return len(self.values) <= MOST_VALUES + 1 and max(map(len, self.values)) <= MOST_LETTERS

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:  # type: ignore[override]
        return self.values[self.codes[row]]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Label) and np.array_equal(self.texts(), other.texts())

    def texts(self) -> np.ndarray:
        return np.array(self.values, dtype=object)[self.codes]

    def totals(self, amounts: Ints) -> Ints:
        """Return the sum of the rows' amounts for each of `values`."""
        return sum_by(self.codes, amounts, len(self.values))

    def blanked(self, rows: int) -> Label:
        return replace(self, codes=np.full(rows, len(self.values) - 1, self.codes.dtype))


class Labels(Mapping[str, Label]):
    """The users' or the servers' own columns, by their headings. It never changes."""

    def __init__(self, columns: Mapping[str, Label]) -> None:
        self._columns = dict(columns)

    def __getitem__(self, heading: str) -> Label:
        return self._columns[heading]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<Labels {list(self)}>"

    def at(self, rows: Ints) -> Labels:
        """Return the columns at these rows, which may repeat."""
        return Labels({name: replace(each, codes=each.codes[rows]) for name, each in self.items()})

    def blanked(self, rows: int) -> Labels:
        """Return the same columns for so many new rows, of which nothing is known."""
        return Labels({name: each.blanked(rows) for name, each in self.items()})

    @classmethod
    def joined(cls, parts: Sequence[Labels]) -> Labels:
        """Return the rows of several, which have the same headings, one after another."""
        return cls({name: _joined([each[name] for each in parts]) for name in parts[0]})


NO_LABELS = Labels({})


def _joined(parts: Sequence[Label]) -> Label:
    if all(each.values == parts[0].values for each in parts):
        return replace(parts[0], codes=np.concatenate([each.codes for each in parts]))
    return Label.of(np.concatenate([each.texts() for each in parts]).tolist())


def _natural_order(text: str) -> tuple[str, str]:
    """Return a key that puts "zone 2" before "Zone 10"."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), text.casefold()), text
