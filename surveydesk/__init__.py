"""Least-squares adjustment of surveys."""
