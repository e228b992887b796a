"""Rewrites each statement by a template, in a few joins however many templates there are."""
