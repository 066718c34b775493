"""Lengths of time, as people write them."""

import re

_SECONDS_IN = {
    **dict.fromkeys(("ms", "msec"), 0.001),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86_400.0),
}
_PART = re.compile(r"(\d{1,12}(?:\.\d*)?|\.\d+) ?([a-z]+) ?")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d):([0-5]\d(?:\.\d*)?)")


def _with_units(text: str) -> float | None:
    """Seconds, or None if `text` is not a length with units, longest first."""
    text = text.strip().lower()
    if clock := _CLOCK.fullmatch(text):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    total, position, last_unit = 0.0, 0, float("inf")
    while part := _PART.match(text, position):
        unit = _SECONDS_IN.get(part[2], last_unit)
        if unit >= last_unit:
            return None
        total, position, last_unit = total + float(part[1]) * unit, part.end(), unit
    return total if text and position == len(text) else None


def seconds_in(length: str) -> float:
    """A bare number is in seconds already.

    >>> [seconds_in(length) for length in ("90", "250ms", "1.5 min", "1h30m", "1:30:00")]
    [90.0, 0.25, 90.0, 5400.0, 5400.0]
    """
    if (seconds := _with_units(length)) is not None:
        return seconds
    try:
        return float(length)
    except ValueError:
        examples = "500ms, 10s, 5min, 8h, 1h30min or 1:30:00"
        raise ValueError(f"{length!r} is not a length of time, such as {examples}") from None


def samples_in(name: str, length: str, rate: float) -> int:
    """A bare number is in samples already."""
    if re.fullmatch(r"\d{1,18}", length):
        return int(length)
    if (seconds := _with_units(length)) is not None:
        return round(seconds * rate)
    raise ValueError(f"{name} is {length!r}, but must be samples, as in 2000, or seconds, as in 8s")


def in_words(seconds: float) -> str:
    """A length for people to read.

    >>> [in_words(seconds) for seconds in (0.25, 23.6, 90, 3600, 30_000)]
    ['0.25 s', '23.6 s', '1 min 30 s', '1 h', '8 h 20 min']
    """
    if seconds < 59.95:
        return f"{seconds:.3g} s"
    if round(seconds) < 3600:
        (large, small), units = divmod(round(seconds), 60), ("min", "s")
    else:
        (large, small), units = divmod(round(seconds / 60), 60), ("h", "min")
    return f"{large} {units[0]} {small} {units[1]}" if small else f"{large} {units[0]}"


def on_the_clock(seconds: float) -> str:
    """A moment, counted from the start.

    >>> on_the_clock(3725.9)
    '1:02:05'
    """
    minutes, whole = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{whole:02}"
