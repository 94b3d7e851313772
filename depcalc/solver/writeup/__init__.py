"""Private. What a solution says around its derivations: the data, the answers, the letters."""
