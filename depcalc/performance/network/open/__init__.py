"""Stations under open streams of jobs, stable or overloaded."""
