"""The types of unit that blocks and fault trees are made of: how they fail and are repaired."""
