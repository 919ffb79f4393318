"""Steady confined flow in plan view: the proof of a layout.

Positions here are in project units from the start of the line. ``landward`` is the distance from the
centerline, positive on the landside. Heads are elevations.
"""
