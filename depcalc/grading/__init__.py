"""Private. Compares a student's answer with the right one and explains the difference."""
