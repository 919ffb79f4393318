"""Steady flow in a vertical plane across the levee, by finite elements."""
