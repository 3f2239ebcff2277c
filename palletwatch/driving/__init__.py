"""The page on a forklift. See docs/reference/driving.md."""
