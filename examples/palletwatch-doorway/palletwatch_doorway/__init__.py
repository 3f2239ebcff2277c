"""Readers above doors tell how near a tag is, and a pallet left in a doorway raises an alarm."""
