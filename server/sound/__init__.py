"""Samples in, Opus packets out."""
