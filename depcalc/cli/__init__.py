"""Private. The commands. Nothing here does mathematics."""
