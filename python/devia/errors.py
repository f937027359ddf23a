"""Failures that a user is told about in one message, with the exit status that `devia` itself would give."""


class ToolError(Exception):
    """Something failed although the input was good."""

    status = 1


class InputError(ToolError):
    """A bad argument, deck or output directory."""

    status = 2


class DeviaWarning(UserWarning):
    """What `devia` prints as a warning."""
