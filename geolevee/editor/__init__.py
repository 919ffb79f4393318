"""The local page on which wells are laid out. It judges nothing itself: it asks what `run` asks."""
