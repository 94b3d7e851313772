"""The rules that are applied to a whole solution, once its steps are in order."""
