"""A planner's questions, answered by many solves."""
