"""Serving many visitors: who may enter, what they share, and what is ready when they come."""
