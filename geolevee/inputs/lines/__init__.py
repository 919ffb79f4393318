"""Centerlines."""
