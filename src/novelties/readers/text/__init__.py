"""Running text, and the tokens that it is cut into."""
