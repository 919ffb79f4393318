"""The model held against the field: piezometers, past floods, and what cleaning a well would win back."""
