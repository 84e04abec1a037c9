"""Sound as both ends hold it, and how it moves from one clock to another."""
