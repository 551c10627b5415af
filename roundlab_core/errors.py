"""The error for input that an algorithm or a reader cannot accept."""


class InputError(ValueError):
    """Bad input. The message names the place (file, line, vertex or option) and the cause."""
