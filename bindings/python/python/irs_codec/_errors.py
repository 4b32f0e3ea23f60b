"""The exception with two base classes, which the compiled module cannot define."""


class RangeError(ValueError, OverflowError):
    """A number is negative, or too large for what it stands for."""
