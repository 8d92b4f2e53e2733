"""Searches and caches that a ``Game`` calls. No rule of play is stated here."""
