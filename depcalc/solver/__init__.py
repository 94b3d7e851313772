"""Private. From a file to its answers: kinds, references, sweeps and searches."""
