class InputError(ValueError):
    """Input that cannot be used. The message is for the person who gave it and names the cause."""
