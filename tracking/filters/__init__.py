"""The built-in filter plugins, one folder each, and the parts they share."""
