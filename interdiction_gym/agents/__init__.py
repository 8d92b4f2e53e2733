"""Learned players, their networks and their files."""
