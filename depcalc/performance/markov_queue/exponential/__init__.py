"""Queues with exponential times, which are birth-death chains."""
