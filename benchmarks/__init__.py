"""Measures titov and its peers in one run. See `docs/benchmarks.md`."""
