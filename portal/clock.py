"""The time and the date. Times are stored in UTC; days are counted in Vietnam."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

VIETNAM = ZoneInfo("Asia/Ho_Chi_Minh")
_ENGLISH_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


_shift = ContextVar("shift", default=timedelta())


def now() -> datetime:
    """Return the present time in UTC, or an earlier one inside `days_ago`."""
    return datetime.now(UTC) + _shift.get()


@contextmanager
def days_ago(days: int) -> Iterator[None]:
    """Set the clock back within the block, so that the demo can give its sample requests a past."""
    token = _shift.set(timedelta(days=-days))
    try:
        yield
    finally:
        _shift.reset(token)


def local(moment: datetime) -> datetime:
    """Return the moment in Vietnam's time zone."""
    return moment.astimezone(VIETNAM)


def day_of(moment: datetime) -> date:
    """Return the date in Vietnam at this moment."""
    return moment.astimezone(VIETNAM).date()


def today() -> date:
    """Return today's date in Vietnam."""
    return day_of(now())


def start_of(day: date) -> datetime:
    """Return the midnight at which this day begins in Vietnam, in UTC."""
    return datetime.combine(day, time.min, VIETNAM).astimezone(UTC)


def days_from_today(days: int) -> date:
    """Return the date that is this many calendar days after today."""
    return today() + timedelta(days=days)


def format_day(day: date, language: str = "vi") -> str:
    """Format a date as 31/12/2026, or in English as 31 Dec 2026."""
    return f"{day.day} {format_month(day, language)}" if language == "en" else f"{day.day:02}/{format_month(day)}"


def format_month(day: date, language: str = "vi") -> str:
    """Format a date's month as 12/2026, or in English as Dec 2026."""
    return f"{_ENGLISH_MONTHS[day.month - 1]} {day.year}" if language == "en" else f"{day.month:02}/{day.year}"


def format_time(moment: datetime, language: str = "vi") -> str:
    """Format a moment as 22:00 31/12/2026, in Vietnam's time."""
    local = moment.astimezone(VIETNAM)
    return f"{local:%H:%M} {format_day(local, language)}"
