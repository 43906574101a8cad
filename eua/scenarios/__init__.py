"""A dataset, and the instances that are built from it."""
