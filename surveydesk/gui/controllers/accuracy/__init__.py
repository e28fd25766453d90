"""Blunders, reliability and the accuracy between points."""
