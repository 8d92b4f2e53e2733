"""The game where the evader does not see everything."""
