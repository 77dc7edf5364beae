"""One file a pattern. docs/standalone.md says what such a file holds."""
