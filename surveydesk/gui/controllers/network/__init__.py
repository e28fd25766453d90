"""Editing a network, adjusting it and seeing the result."""
