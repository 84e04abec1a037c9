"""Reed-Solomon parity over media packets."""
