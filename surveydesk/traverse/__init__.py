"""Traverses: closures, and the nodal and classical methods."""
