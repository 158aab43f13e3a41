"""Shops in files."""
