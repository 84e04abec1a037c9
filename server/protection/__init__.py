"""Parity: how much, over which packets, and in packets of what size."""
