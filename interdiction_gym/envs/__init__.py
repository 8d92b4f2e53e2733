"""PettingZoo and Gymnasium adapters, and rendering."""
