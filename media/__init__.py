"""Sources and sinks of pictures: files, pipes, cameras, windows. It knows no packets."""
