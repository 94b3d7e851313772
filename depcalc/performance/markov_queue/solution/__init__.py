"""What the methods for one queue have in common."""
