"""The error that bad input raises. It lives here because a user's own rule can be bad input."""


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and the mend."""
