"""One module for each question on the What if page."""
