"""The errors that the package raises on purpose."""


class EuaError(Exception):
    """Base of every error below."""


class InputError(EuaError, ValueError):
    """A file, setting or argument cannot be used. The message gives the cause and the remedy."""


class InfeasibleError(EuaError):
    """A solver returned an allocation that breaks coverage or capacity."""
