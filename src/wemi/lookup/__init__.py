"""Looking a term up, for `wemi show`."""
