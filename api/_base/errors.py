"""The errors that lie-dg raises. Each message names the place, the cause and the remedy."""


class Error(Exception):
    """The base of every lie-dg error."""


class ProblemError(Error):
    """Bad input: a problem, a value or an option."""


class BuildError(Error):
    """A kernel could not be compiled or loaded."""


class Notice(UserWarning):
    """Something was adjusted or deserves a look, and the run goes on."""
