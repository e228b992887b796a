"""Build a vocabulary site, with the server rules that deploy it, and serve it."""
