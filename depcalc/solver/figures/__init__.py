"""Private. The diagrams and plots of a file's problems."""
