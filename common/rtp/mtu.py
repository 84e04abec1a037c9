"""Bounds on the size of a UDP payload, in bytes."""

SMALLEST_MTU, SMALLEST_SECRET_MTU, LARGEST_MTU = 256, 280, 9000
