"""A summary as booktabs tables, in a file that compiles alone and can be input into a paper."""

import unicodedata
from collections.abc import Callable

import pandas as pd

from eua.experiments import readable

_MOST_ROWS = 36  # which fit on a page with their caption
# LaTeX makes \@nodocument do nothing once a document has begun.
_OPENING = r"""% Compile this file as it is, or \input it in a paper that has \usepackage{booktabs}.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\euaopen{}\def\euaclose{}
\else
  \def\euaopen{\documentclass{article}\usepackage[margin=2cm]{geometry}\usepackage{booktabs}%
    \begin{document}}\def\euaclose{\end{document}}
\fi
\euaopen
"""
_SPELLINGS = {
    **{each: f"\\{each}" for each in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "*": "$^*$",
    "†": r"$^\dagger$",
    "–": "--",
}


def summary_tex(summary: pd.DataFrame, caption_of: Callable[[str], str]) -> bytes:
    tables = []
    for name, of_set in readable.by_set(summary):
        points = [rows for _, rows in of_set.groupby("value", sort=False)]
        at_once = max(_MOST_ROWS // len(points[0]), 1)
        for first in range(0, len(points), at_once):
            title = f"Set {name}{', continued' if first else ''}"
            label = f"tab:set-{name.encode('ascii', 'ignore').decode()}-{first // at_once + 1}"
            tables.append(_table(points[first : first + at_once], title, caption_of(name), label))
    return "\n".join([_OPENING, *tables, "\\euaclose\n"]).encode()


def _table(points: list[pd.DataFrame], title: str, about: str, label: str) -> str:
    whole = pd.concat(points)
    caption = [f"{title}: means of {readable.runs_in(whole)}.", about, *readable.footnotes(whole)]
    blocks = [readable.cells(each, intervals=False) for each in points]
    lines = [r"\toprule", " & ".join(map(_heading, blocks[0])) + r" \\"]
    for block in blocks:
        block.iloc[1:, 0] = ""  # a point's value stands once
        lines += [r"\midrule", *(" & ".join(map(_escaped, row)) + r" \\" for row in block.values)]
    columns = "ll" + "r" * (blocks[0].shape[1] - 2)
    return "\n".join(
        [
            r"\begin{table*}[htbp]\centering\small",
            rf"\caption{{{_escaped(' '.join(caption))}}}\label{{{label}}}\smallskip",
            rf"\begin{{tabular}}{{{columns}}}",
            *lines,
            r"\bottomrule",
            r"\end{tabular}",
            "\\end{table*}\n",
        ]
    )


def _heading(words: str) -> str:
    """Return a heading on two lines, so that the table fits across a page."""
    first, _, rest = map(_escaped, words.partition(" "))
    return rf"\shortstack[r]{{{first}\strut\\{rest}\strut}}" if rest else rf"{first}\strut"


def _escaped(text: str) -> str:
    """Return text in the ASCII that every LaTeX takes. Other letters become their code points."""

    def spelling(letter: str) -> str:
        if letter in _SPELLINGS:
            return _SPELLINGS[letter]
        if letter.isascii():
            return letter if letter.isprintable() else " "
        return "" if unicodedata.combining(letter) else f"(U+{ord(letter):04X})"

    return "".join(map(spelling, unicodedata.normalize("NFKD", text)))
