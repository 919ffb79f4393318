"""Evidence from the field: piezometers, pumping tests and past floods."""
