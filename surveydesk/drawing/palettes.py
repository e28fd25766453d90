"""The shade of each ink on a light screen, on a dark screen and on paper."""

from collections.abc import Mapping

from surveydesk.drawing.shapes import Ink

Palette = Mapping[Ink, str]

_SHADES = {
    Ink.BACKGROUND: ("#fdfdfb", "#1b1f24", "#ffffff"),
    Ink.TEXT: ("#22282f", "#dfe4ea", "#000000"),
    Ink.FAINT: ("#858f9a", "#7c8793", "#808080"),
    Ink.GRID: ("#e9ecee", "#282e35", "#dcdcdc"),
    Ink.CONTROL: ("#1c2a3a", "#f4f6f8", "#000000"),
    Ink.POINT: ("#2f4b6b", "#b4cbe6", "#23405f"),
    Ink.GOOD: ("#84b396", "#4c8264", "#5b9470"),
    Ink.WARNING: ("#de9a1f", "#e0a83a", "#d68f0e"),
    Ink.BAD: ("#cf222e", "#ff6b66", "#c4141f"),
    Ink.ELLIPSE: ("#1668c7", "#62adff", "#125bb0"),
    Ink.VECTOR: ("#a62c86", "#ee8ad2", "#99217a"),
    Ink.ACCENT: ("#7458c9", "#a995f0", "#6549bb"),
    Ink.SELECTION: ("#00a9c9", "#35e0ff", "#0092ad"),
}

LIGHT: Palette = {ink: shades[0] for ink, shades in _SHADES.items()}
DARK: Palette = {ink: shades[1] for ink, shades in _SHADES.items()}
PAPER: Palette = {ink: shades[2] for ink, shades in _SHADES.items()}
