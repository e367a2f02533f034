"""Find fonts on this machine for letters that matplotlib's own lacks, such as Chinese."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.text import Text


@cache
def _letters(path: str) -> frozenset[str]:
    with suppress(OSError, RuntimeError):  # a file that FreeType cannot use
        font = font_manager.get_font(path)
        # A font of last resort has a box for every letter.
        if font.scalable and "lastresort" not in font.family_name.replace(" ", "").lower():
            return frozenset(map(chr, font.get_charmap()))
    return frozenset()


def fonts_for(text: Iterable[str]) -> tuple[list[str], list[str]]:
    """The files of the other fonts that this text needs, and the letters that no font has."""
    usual = _letters(font_manager.findfont(font_manager.FontProperties(family=["DejaVu Sans"])))
    lacking = {letter for letter in text if letter.isprintable()} - usual
    if not lacking:
        return [], []
    files = []
    # Matplotlib's own list of fonts would miss any installed since it was made.
    for path in sorted(font_manager.findSystemFonts(), key=_plain_first):
        if lacking and lacking & _letters(path):
            lacking -= _letters(path)
            files.append(path)
    return files, sorted(lacking)


def _plain_first(path: str) -> tuple[bool, str]:
    return any(word in path.lower() for word in ("bold", "black", "italic", "light", "thin")), path


def lend_fonts(figure: Any) -> list[str]:
    """Give a figure's labels the fonts that they need. Returns the letters that no font has."""
    labels = figure.findobj(Text)
    files, lacking = fonts_for("".join(label.get_text() for label in labels))
    if not files:
        return lacking
    for path in files:
        font_manager.fontManager.addfont(path)
    families = [font_manager.get_font(path).family_name for path in files]
    for label in labels:
        label.set_fontfamily(list(dict.fromkeys([*label.get_fontfamily(), *families])))
    return lacking
