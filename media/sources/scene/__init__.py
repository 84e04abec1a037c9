"""The built-in scene: a camera that travels along a mountain lake."""
