"""What covers an area."""
