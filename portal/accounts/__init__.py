"""Readers, staff and signing in."""
