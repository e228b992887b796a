"""Rewrites each statement by a template, in a few SQL joins however many templates there are."""
