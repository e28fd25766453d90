"""Points, observations and traverses from CSV, text, xlsx and the clipboard."""
