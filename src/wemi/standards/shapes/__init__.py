"""The shapes."""
