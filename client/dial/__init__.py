"""For a receiver that dials its sender."""
