class InputError(ValueError):
    """Input that cannot be used. The message is for the person who gave it and names the cause."""


class OverloadError(Exception):
    """Nothing was stored, and the same may be sent again later. Its text is for the sender."""
