"""What a command uses while it runs: the event loop, the terminal and the statistics file."""
