"""Private. Boolean functions of events, which blocks and fault trees share."""
