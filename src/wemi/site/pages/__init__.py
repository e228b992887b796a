"""What each kind of page says. Its HTML is in ../templates."""
