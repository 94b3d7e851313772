"""The keys of `kind: network`, and the frozen data that they are read into."""
