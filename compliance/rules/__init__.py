"""The built-in rule plugins."""
