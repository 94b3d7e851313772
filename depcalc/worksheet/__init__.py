"""Private. Writing derivations: a method's sheet, units of display, and a solution's plan."""
