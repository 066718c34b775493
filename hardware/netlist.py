"""The front end's parts, as its netlist gives them."""

import re
from pathlib import Path

PREFIXES = {"p": "p", "n": "n", "u": "µ", "k": "k", "": ""}
UNITS = {"R": "Ω", "C": "F"}


def read_parts(path: Path) -> dict[str, str]:
    """Map each designator to its value or type, such as R4 to "24.9 kΩ" and U1 to "INA333"."""
    channel = path.read_text(encoding="utf-8").split(".subckt channel")[1].split(".ends")[0]
    parts = {}
    for name, value in re.findall(r"^(\w+) .* (\S+)$", channel, re.MULTILINE):
        if name.startswith("X"):
            parts[name[1:]] = value
        else:
            number = value.rstrip("".join(PREFIXES))
            parts[name] = f"{number} {PREFIXES[value[len(number) :]]}{UNITS[name[0]]}"
    return parts
