"""A simulated chemical warehouse, which reaches Palletwatch only as the bytes of its devices."""
