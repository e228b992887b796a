"""Look up a term, for `wemi show`."""
