"""A whole layout as one document: drafted, checked, and published to the stored rows."""
