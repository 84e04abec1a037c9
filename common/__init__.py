"""Formats that both ends speak. It loads no FFmpeg, OpenCV or terminal code."""
