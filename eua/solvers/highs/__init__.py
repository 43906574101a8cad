"""The only code that talks to HiGHS."""
