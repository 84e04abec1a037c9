"""Messages in both directions, beside the video; see docs/data.md."""
