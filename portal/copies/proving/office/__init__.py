"""An Office or text file against the PDF made from it: every stored word and value is there to be read."""

from portal.copies.proving.office.comparison import office_difference

__all__ = ["office_difference"]
