"""The encoder's decisions that are made once a frame or once a stream."""
