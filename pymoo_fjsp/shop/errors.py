"""The one error for bad input."""


class InputError(ValueError):
    """Bad input. The message says where the fault is, what was found and what would be right."""
