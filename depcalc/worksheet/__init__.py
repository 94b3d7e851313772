"""Private. Writing derivations: the sheet of a method, units of display, and the plan of a solution."""
