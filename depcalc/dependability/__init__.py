"""Private. Block structures, repair policies, safety and fault trees."""
