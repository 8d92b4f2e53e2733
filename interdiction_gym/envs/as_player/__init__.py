"""``as_evader`` and ``as_interdictor``: a policy from an environment, as a player."""
