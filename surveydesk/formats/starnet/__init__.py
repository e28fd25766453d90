"""STAR*NET data files."""
