"""The general adjustment: equations, reductions, start values, datum and statistics."""
