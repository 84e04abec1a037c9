"""What the sender and the receiver share."""
