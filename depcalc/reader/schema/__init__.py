"""Private. The shapes that a kind's keys may take."""
