"""The ground at any point, from the conditions and the logs."""
