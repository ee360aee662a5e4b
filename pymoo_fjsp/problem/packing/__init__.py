"""A shop as the kernels' arrays."""
