"""Private. The typesetting of formulas and text, for every format."""
