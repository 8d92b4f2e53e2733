"""Where saved Stable-Baselines3 models of the first release look for their policy class."""
