"""The search with a linear bound, which takes delays and blocking costs."""
