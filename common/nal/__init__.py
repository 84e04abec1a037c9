"""H.264 and H.265 as another encoder made them: units, frames and their order."""
