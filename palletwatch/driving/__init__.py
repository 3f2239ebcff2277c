"""The page on a forklift. See docs/reference/forklifts.md."""
