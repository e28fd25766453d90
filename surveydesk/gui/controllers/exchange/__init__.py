"""Imports, exports, reports and archives."""
