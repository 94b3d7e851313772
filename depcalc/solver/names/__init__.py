"""Private. What names stand for: labels, set values and other problems."""
