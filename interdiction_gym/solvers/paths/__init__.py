"""Paths in the game's order, candidates for the evader, and cuts."""
