"""Shops to try things on: random ones, Taillard's, and awkward ones for cross-checks."""
