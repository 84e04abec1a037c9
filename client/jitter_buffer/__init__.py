"""Packets in, encoded frames out, each with its deadline."""
