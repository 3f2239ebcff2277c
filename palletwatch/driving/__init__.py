"""The page on a forklift. See docs/driving.md."""
