"""Private. Limits and progress reports, which apply to a whole run."""
