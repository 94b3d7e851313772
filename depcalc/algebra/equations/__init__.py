"""Private. Solving equations: linear systems, rearranging, and roots."""
