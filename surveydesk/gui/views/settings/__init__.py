"""The job settings."""
