"""The results as layers, and the files that hold them."""
