"""The Transformation and Fit tabs."""
