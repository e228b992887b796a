"""`wemi serve`: a built site over HTTP, with content negotiation."""
