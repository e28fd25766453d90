"""The Blunders and Accuracy tabs."""
