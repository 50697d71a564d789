"""Checking a certified copy, a certificate or a DIP, with no network and no register."""

from portal.copies.checking.files import check_file
from portal.copies.checking.isolation import Busy, IsolatedChecker
from portal.copies.checking.outcome import Check, Verdict

__all__ = ["Busy", "Check", "IsolatedChecker", "Verdict", "check_file"]
