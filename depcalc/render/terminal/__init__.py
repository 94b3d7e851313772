"""Private. Solutions as lines of text."""
