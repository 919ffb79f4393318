"""Where the wells go: the textbook rule, its mending in plan view, and the search for the least cost."""
