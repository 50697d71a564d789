"""The catalogue for other programs, through the same policy as the pages."""
