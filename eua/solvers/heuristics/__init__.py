"""The baselines, which place users one at a time."""
