"""The built-in patterns, one to a file. Each is written as a user's own is (docs/patterns.md)."""
