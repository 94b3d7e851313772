"""Private. What names stand for: labels, set values, other problems, and letters."""
