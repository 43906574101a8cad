"""A dataset, and the instances that are drawn from it."""
