"""A small kind that is no part of depcalc: a string of lamps, dark once one has burnt out."""
