"""A user's configuration: reading it, checking it against a board, and what follows from it."""
