"""Periods of so many steps and sites that each step is made only when it is asked for."""
