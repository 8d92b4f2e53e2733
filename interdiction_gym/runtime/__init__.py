"""What every layer needs, and none of it knows the game: workers, files, progress, seeds and settings."""
