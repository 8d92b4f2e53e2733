"""Players who are not learned, in both seats."""
