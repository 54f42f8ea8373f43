"""The web console: a small server on loopback, and the page in `page/` that it serves."""
