"""For a sender that waits to be dialled."""
