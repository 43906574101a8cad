"""Whatever a planner asks is a change to the world, a term to keep, or the objective."""
