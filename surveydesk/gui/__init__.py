"""The window: models, views and controllers."""
