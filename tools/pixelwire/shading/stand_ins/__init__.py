"""Parts of Python's library, written as a pattern is. The compiler reads these files, and nothing runs them."""
