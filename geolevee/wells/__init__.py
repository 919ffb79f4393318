"""Relief wells at a station: how they are built, what they cost, and the infinite-line spacing."""
