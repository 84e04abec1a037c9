"""The parity schemes: which packets each parity packet covers."""
