"""Action slots, observations and their columns, for both seats."""
