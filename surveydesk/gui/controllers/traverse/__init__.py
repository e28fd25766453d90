"""Field books and closures."""
