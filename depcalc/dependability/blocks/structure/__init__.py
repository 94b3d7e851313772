"""A system as nested blocks: as it is written, as it is built, and as a Boolean function."""
