"""What a result says, in words and in the user's units. The terminal and the report show it."""
