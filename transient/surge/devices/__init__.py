"""What sits between nodes and has no length. One file for each device."""
