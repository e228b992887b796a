"""The engine that defines the right answer: pySHACL and owlrl."""
