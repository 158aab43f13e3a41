"""The staged heuristic in plain Python. It shares nothing with the native code."""
