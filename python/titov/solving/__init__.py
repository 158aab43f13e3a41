"""Scheduling one shop or many, and tracing the heuristic."""
