"""Answers to the plan on the workbench, from work in the background."""
