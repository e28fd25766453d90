"""The Traverses and Closures tabs."""
