"""Datagrams in, repaired media packets and feedback out."""
