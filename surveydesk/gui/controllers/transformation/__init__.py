"""Fitting one system onto another."""
