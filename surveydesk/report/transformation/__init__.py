"""What is said of a transformation."""
