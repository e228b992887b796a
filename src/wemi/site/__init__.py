"""The vocabulary site: building it, serving it, and the rules that deploy it."""
