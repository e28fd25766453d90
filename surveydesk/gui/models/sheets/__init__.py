"""The models behind the spreadsheet-like editors."""
