"""Comparing evaders on the same instances."""
