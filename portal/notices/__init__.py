"""Notices in the account and by e-mail."""
