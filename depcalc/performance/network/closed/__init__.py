"""Closed networks: mean value analysis, convolution, and the choice between them."""
