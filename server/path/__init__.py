"""One network path: its history, delay, loss, congestion control and pacer."""
