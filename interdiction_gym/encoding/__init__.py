"""Action slots, observations and their features."""
