"""Measurements behind the docs. Run them from the repository with python -m benchmarks."""
