"""Results for people to read: a summary in words, and HTML pages that need no network."""
