"""The learned value: a small network over a line of greedy play, and the evaders who use it. No torch."""
