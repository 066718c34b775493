"""Units of voltage, time and rate, and text in old encodings, as files and people spell them."""

import re
import unicodedata

MICROVOLT = "µV"
NO_CHECKS = "so checks in µV are off"
# The last four are µ after a trip through the wrong encoding: UTF-8 twice, Shift JIS and DOS.
_MICRO = "u|μ|mu|mc|micro|мк|âμ|î1⁄4|ƒê|æ"  # noqa: RUF001
_PREFIXES = {"": 1e6, "m|milli|м": 1e3, _MICRO: 1.0, "n|nano": 1e-3}
_VOLTS = re.compile(r"(\d*\.?\d+(?:e[-+]?\d+)?)?[ *]*(.*?)[- ]?(?:v|volts?|\u0432)")
_SECONDS_PER = {
    r"s|secs?|seconds?": 1.0,
    r"ms|msecs?|millis|milliseconds?": 1e-3,
    r"[uμ]s|[uμ]secs?|micros|microseconds?": 1e-6,
    r"ns|nanoseconds?": 1e-9,
    r"mins?|minutes?": 60.0,
    r"h|hrs?|hours?": 3600.0,
}
TIME_UNIT = "|".join(_SECONDS_PER)
RATE_UNIT = r"k?(?:hz|hertz|sps|sa?/s(?:ec)?|samples ?(?:/|per) ?s(?:ec(?:ond)?)?)"
# Of things that are certainly no voltage. Counts and arbitrary units may be.
_OTHER_QUANTITY = re.compile(
    r"%|[pnμum]a|(deg|°) ?[cf]|celsius|mmhg|cmh2o|k?pa|mbar|bpm|m?g|m/s.*|(deg|°)/s|m?l(/.*)?"
    r"|[km]?ohms?|[μu]s|microsiemens"
)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip(" \t\0()[]'\"").casefold()


def microvolts_per(unit: str) -> float | None:
    """None unless it is a voltage. It may have a size, as in "0.195 uV"."""
    if not (parts := _VOLTS.fullmatch(_folded(unit))):
        return None
    sizes = (size for prefix, size in _PREFIXES.items() if re.fullmatch(prefix, parts[2]))
    return next(sizes, 0.0) * float(parts[1] or 1) or None


def is_other_quantity(unit: str) -> bool:
    return bool(_OTHER_QUANTITY.fullmatch(_folded(unit)))


def seconds_per(name: str) -> float | None:
    """Of the unit that ends a name such as "time (ms)"."""
    last = ["", *re.findall(r"[^\W_]+", name.casefold())][-1]
    return next((size for form, size in _SECONDS_PER.items() if re.fullmatch(form, last)), None)


def hertz(text: str) -> float:
    """From a rate such as "250", "1 kSPS" or "0,5 kHz"."""
    if parts := re.fullmatch(rf"(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)\s*({RATE_UNIT})?", _folded(text)):
        return float(parts[1].replace(",", ".")) * (1000 if (parts[2] or "")[:1] == "k" else 1)
    raise ValueError(f"{text!r} is no rate; write it as in 250, 250Hz or 20kHz")


def rate_of(interval_s: float) -> float:
    """In Hz, without the last digits that the division spoils."""
    return float(f"{1 / interval_s:.12g}")


def decoded(text: bytes) -> str:
    """As UTF-8 if it can be, and otherwise as Windows-1252."""
    try:
        return text.decode()
    except UnicodeError:
        return text.decode("cp1252", errors="replace")


def unit_notices(
    labels: list[str], units: list[str], kinds: list[str], unstated: bool = False
) -> list[str]:
    """One for each unit of EEG that is no voltage, and with `unstated` for the lack of one."""
    groups: dict[str, list[str]] = {}
    for label, unit, kind in zip(labels, units, kinds, strict=True):
        if kind == "eeg" and unit != MICROVOLT and (unit or unstated):
            groups.setdefault(unit, []).append(label)
    notices = []
    for unit, own in groups.items():
        which = f"{own[0]} and {len(own) - 1} more" if own[1:] else own[0]
        what = f"is {unit!r}, which is no known voltage" if unit else "is not stated"
        notices.append(f"the unit of {which} {what}, {NO_CHECKS}; --unit gives it, as in --unit uV")
    return notices
