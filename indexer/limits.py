"""What a package may ask of the machine. Each limit is well above what archives bring; docs/formats.md lists them."""

MIB = 1024**2
GIB = 1024**3

PACKAGE_BYTES = 500 * GIB
ENTRIES = 200_000
FOLDER_DEPTH = 32
# Blank uncompressed scans and silence pack very well, so the ratio only counts once much would be unpacked.
EXPANSION_RATIO = 500
EXPANSION_FLOOR_BYTES = 256 * MIB
XML_BYTES = 128 * MIB
RECORD_BYTES = 4 * MIB
DESCRIPTION_DEPTH = 64
WORKBOOK_BYTES = GIB
CODE_CHARACTERS = 300
DESCRIBING_SECONDS = 3600
FILE_SECONDS = 120
SECONDS_PER_MIB = 1
PARSER_MEMORY_BYTES = 4 * GIB
PAGE_CHARACTERS = 100_000
FILE_CHARACTERS = 20_000_000
