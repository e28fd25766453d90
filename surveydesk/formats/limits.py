"""How large a file may be. Each limit lies well above the largest real job."""

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 1_000_000_000
"""Of a workbook, which is a zip archive."""
PACKING_RATIO = 200
LINES = 5_000_000
LINE_CHARACTERS = 100_000
COLUMNS = 1_000
TITLE_ROWS = 60
"""Of a list: how far down its header is looked for."""
NAME_CHARACTERS = 200
XML_DEPTH = 50
XML_TAG_BYTES = 4_000_000
INCLUDE_DEPTH = 20
INCLUDED_FILES = 1_000
INCLUDED_BYTES = 100_000_000
CORRELATED_VALUES = 6_000
"""In one group that does not fall apart into independent ones."""
LARGEST_NUMBER = 1e10
REMARKS = 500
"""Different ones that are kept for one file."""
COVARIANCE_POINTS = 1_000
"""In an exported matrix."""
