"""The searches for removals at one unit each, which bound by packing paths."""
