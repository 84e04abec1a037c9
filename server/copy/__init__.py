"""The maker that codes nothing: it passes on another encoder's frames, or leaves them out."""
