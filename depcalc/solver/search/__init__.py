"""Private. Questions that solve the problem again and again: searches, derivatives and rankings."""
