"""Labels as text that both matplotlib's mathtext and LaTeX can set."""

import re
import unicodedata
from itertools import groupby

import matplotlib as mpl

from .description import Label

SIGNS = {
    "−": "-",
    "×": r"{\times}",
    "±": r"\pm",
    "<": "<",
    ">": ">",
    "≤": r"\leq",
    "≥": r"\geq",
    "≈": r"\approx",
    "⊥": r"\perp",
    "°": r"{}^\circ",
    "½": "1/2",
}
TEX_SPELLINGS = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}
# numpy's 0.060000000000000005 is exact in the tables, and 0.06 in a figure.
LONG_DECIMAL = re.compile(r"\d+\.\d{10,}")


def _command(letter: str) -> str | None:
    """How TeX's mathematics spells a letter that its text lacks."""
    words = unicodedata.name(letter, "").lower().replace("lamda", "lambda").split()
    if words[:1] == ["greek"]:
        return "\\" + (words[-1].capitalize() if letter.isupper() else words[-1])
    return SIGNS.get(letter)


def _math(text: str, *, is_italic: bool) -> str:
    pieces = []
    for is_word, group in groupby(text, lambda letter: letter.isascii() and letter.isalpha()):
        if is_word:
            word = "".join(group)
            pieces.append(word if is_italic else rf"\mathrm{{{word}}}")
        else:
            pieces += [
                f"{_command(letter) or letter} " if letter not in " %#_" else f"\\{letter}"
                for letter in group
            ]
    return "".join(pieces)


def typeset(label: Label) -> str:
    # Each piece, and whether it is mathematics.
    pieces: list[tuple[str, bool]] = []
    for run, is_italic, level in label:
        text = LONG_DECIMAL.sub(lambda number: f"{float(number[0]):.7g}", run)
        if level != 0:
            pieces.append(
                (f"{'^' if level > 0 else '_'}{{{_math(text, is_italic=is_italic)}}}", True)
            )
        elif is_italic:
            pieces.append((_math(text, is_italic=True), True))
        else:
            for letter in text:
                command = _command(letter)
                # In braces, a sign gets no space but that of the text around it.
                pieces.append((f"{{{command}}}", True) if command else (_plain(letter), False))
    stretches = [
        ("".join(text for text, _ in group), is_math)
        for is_math, group in groupby(pieces, lambda piece: piece[1])
    ]
    return "".join(f"${text}$" if is_math else text for text, is_math in stretches)


def as_text(text: str) -> str:
    """A user's words, with nothing in them taken for mathematics."""
    return "".join(map(_plain, text))


def _plain(letter: str) -> str:
    if not mpl.rcParams["text.usetex"]:
        return r"\$" if letter == "$" else letter
    return f"\\{letter}" if letter in "%#&_${}" else TEX_SPELLINGS.get(letter, letter)
