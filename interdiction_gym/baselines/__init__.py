"""Evaders that are not learned, from greedy to the exact optimum."""
