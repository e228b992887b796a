"""Inference over data: what follows, why it does, and what contradicts."""
