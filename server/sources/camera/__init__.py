"""Cameras, through OpenCV."""
