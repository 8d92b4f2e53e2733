"""PettingZoo, Gymnasium and vector adapters."""
