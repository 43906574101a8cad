"""A planner's work as one value, and the project file that keeps it."""
