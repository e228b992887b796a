"""Moves data from one standard to another, and accounts for every statement."""
