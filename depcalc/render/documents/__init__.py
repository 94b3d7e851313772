"""Private. Typeset solutions: PDF, HTML, LaTeX and Markdown."""
