"""Checks a schedule against its shop, from the rules alone."""
