"""The errors that the package raises on purpose."""

from eua.remedies import Message


class EuaError(Exception):
    """The base of every error that EUA raises on purpose, so that one `except` catches them all.

    It is raised itself where neither the input nor a solver is at fault, as when an experiment
    loses its workers. `str(error)` is one line that gives the cause and the remedy.
    """


class InputError(EuaError, ValueError):
    """A file, setting or argument cannot be used. It is also a `ValueError`.

    For a file, the message names the file, and the row and column where one is at fault. If a
    reading option would help, it is given as the command line's flag: `--crs` stands for the
    `crs` of `read_dataset`, `--server-column` for its `server_columns`, and so on.
    """


class InfeasibleError(EuaError):
    """A solver returned an allocation that breaks coverage, capacity or a term of the request.

    The independent check raises it, so it shows a fault in the solver. It does not mean that
    some users cannot be served: they are left to the cloud, and the result counts them.
    """


def message_of(error: Exception) -> Message:
    """Return what an error says, with any remedies in it still as data."""
    said = error.args[0] if error.args else None
    return said if isinstance(said, Message) else Message(str(error))
