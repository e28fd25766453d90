"""The raw files of total stations and digital levels."""
