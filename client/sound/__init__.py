"""Opus packets in, samples out."""
