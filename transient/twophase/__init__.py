"""One boiling-flow solver. The fill, geyser and soak analyses are set-ups of it."""
