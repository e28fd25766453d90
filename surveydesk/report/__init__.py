"""One document model, its sections, and its writers."""
