"""Encoded frames in, pictures out: decoding, concealment and late repair."""
