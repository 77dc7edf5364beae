"""On the Pico, this folder holds the patterns: the built-in ones as one file, and each of the user's own."""
