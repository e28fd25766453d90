"""Results as JSON. The keys are a promise to other programs."""
