class MissingExtra(Exception): pass
def export(): pass
