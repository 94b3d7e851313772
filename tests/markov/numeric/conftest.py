"""Fixtures for the numerical methods."""

import numpy as np
import pytest


@pytest.fixture
def without_long_double(monkeypatch):
    """As on Windows and Apple silicon."""
    monkeypatch.setattr(np, "longdouble", np.float64)
