"""Experiments: training, evaluation, the reproduction of the paper, and reports."""
