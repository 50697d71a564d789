"""Opens each file: its checksum, pages, length and text, and for the acceptance report much more."""
