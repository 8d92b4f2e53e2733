"""The ``interdict`` command: argument parsing and printing only."""
