"""Sparse least squares. It knows no surveying."""
