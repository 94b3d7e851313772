"""Private. What a kind of problem is: its model, measures, plots and mistakes."""
