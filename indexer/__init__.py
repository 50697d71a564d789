"""Packages in, typed records and findings out. No Flask, no SQL, and nothing from `portal`."""
