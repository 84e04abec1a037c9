"""Streams that travel beside the video."""
