"""Drawings and lists for other programs."""
