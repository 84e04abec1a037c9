"""Several paths as one link: which of them carry a frame, and which takes each packet."""
