"""Widgets. They show state and report what the user did."""
