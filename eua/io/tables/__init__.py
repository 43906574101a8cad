"""What every format is read into."""
