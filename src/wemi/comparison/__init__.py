"""What changed between two releases of a vocabulary or a mapping table, and what that means for data."""
