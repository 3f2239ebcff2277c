"""From what vehicles and tags report to the stock book."""
