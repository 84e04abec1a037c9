"""Sources whose H.264 or H.265 is sent as it was coded."""
