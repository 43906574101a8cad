"""The highest total quality, where each user is served at one of several levels."""
