"""Private. Terminal, JSON and document output. Nothing here computes."""
