"""When a recording began, from the ways in which files tell it."""

from datetime import datetime, timedelta


def moment(start: datetime | None, seconds: float) -> datetime | None:
    """So long after `start`, if that is known and the calendar reaches so far."""
    try:
        return start and start + timedelta(seconds=seconds)
    except (OverflowError, ValueError):
        return None


def from_unix(seconds: float) -> datetime | None:
    """In this computer's time zone, as such a file names none."""
    try:
        return datetime.fromtimestamp(seconds).astimezone()
    except (OverflowError, ValueError, OSError):
        return None


def time_of_day(start: datetime, seconds: float) -> datetime:
    """As the clocks showed it then. Only a start in this computer's zone tells when they change."""
    then = start + timedelta(seconds=seconds)
    is_here = start.tzinfo and start.utcoffset() == start.astimezone().utcoffset()
    return then.astimezone() if is_here else then


def local(start: datetime) -> datetime:
    """A time in UTC does not tell where it was taken, so this computer's zone stands in."""
    return start if start.utcoffset() or not start.tzinfo else start.astimezone()
