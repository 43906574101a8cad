"""The total cost, machines, and users who are served first. See docs/methods.md."""
