"""Tables: from cells as people type them to typed columns, and each kind of table."""
