"""Coordinate transformations and the accuracy of transformed points."""
