"""The tables and the spreadsheet-like editors."""
