"""The colours of a report. Each also reads in black and white."""

from surveydesk.report.document import Tone

TEXT = "#1a1f26"
MUTED = "#59636e"
HEADING = "#1d3f66"
RULE = "#c3cad2"
STRIPE = "#f3f5f8"
TABLE_HEAD = "#e3e9f1"
WHITE = "#ffffff"

TONES: dict[Tone, tuple[str, str]] = {
    "good": ("#22703f", "#e9f5ec"),
    "warning": ("#a86a00", "#fdf4de"),
    "bad": ("#b3141d", "#fce9e9"),
}
"""The strong shade and the pale one."""
