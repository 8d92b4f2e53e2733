"""Training a player: by imitation, by MaskablePPO, or one after the other."""
