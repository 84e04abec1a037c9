"""Opus, microphones, speakers, and the sound of files."""
