"""Borings and their logs."""
