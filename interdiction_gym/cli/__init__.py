"""The ``interdict`` command: argument parsing and printing only."""

from interdiction_gym.cli.app import main

__all__ = ["main"]
