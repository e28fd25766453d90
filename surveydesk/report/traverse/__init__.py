"""What is said of closures and of the traverse methods."""
