"""A visitor's work: how it is held, changed, taken back and spelled in the address."""
