"""Training a policy: by MaskablePPO, from the planner, or one after the other."""
