"""Queues with general times."""
