"""Ways to fill in the parts of a frame that did not arrive."""
