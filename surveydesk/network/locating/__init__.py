"""Finding start coordinates from the observations alone."""
