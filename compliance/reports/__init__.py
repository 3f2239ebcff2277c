"""Reports: `document` is what one says, `report` declares one, and `render` writes it out."""
