"""A copied stream: whole frames in order, for outputs as they are and for a decoder."""
