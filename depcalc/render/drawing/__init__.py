"""Private. Diagrams and plots as vector drawings, DOT and Mermaid."""
