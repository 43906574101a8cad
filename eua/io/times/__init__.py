"""A users file over time: its times, its steps, and who is who."""
