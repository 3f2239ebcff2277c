"""The built-in drivers, one folder for each type of hardware."""
