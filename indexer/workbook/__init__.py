"""Catalogue workbooks: reading them as people keep them, and packing them into AIPs."""
