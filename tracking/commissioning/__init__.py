"""Setting an installation to work: binding tags, calibrating ranges and surveying levels."""
