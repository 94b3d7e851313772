"""Private. Nets, replicate and join, and reachability."""
