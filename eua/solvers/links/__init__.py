"""The last goal: short links, among plans that are as good in every other way."""
