"""One reader for each format, all behind `FormatReader`."""
