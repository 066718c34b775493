"""The table of file formats. A file is known by its signature first, and then by its name."""

import re
from typing import NamedTuple


class Format(NamedTuple):
    """`module` has `open_file(path, reading) -> Source`, and is imported when it is needed.

    A file that begins with `signature` is of this format whatever its name. One that has one of
    the `endings` is too, if it begins with `hint`. Both are patterns.
    """

    name: str
    module: str
    endings: str
    signature: bytes | None = None
    hint: bytes | None = None
    has_variables: bool = False
    is_table: bool = False  # so that it may hold other things than a signal


TEXT = Format("text", "text._columns", ".csv .tsv .txt .dat .asc", is_table=True)
WORKBOOK = Format(
    "workbook",
    "_workbook",
    ".xlsx .xlsm .xls .ods",
    hint=rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    has_variables=True,
    is_table=True,
)
FORMATS = (
    Format("Cortexity", "cxr._reader", ".cxr", rb"\x89CXR\r\n\x1a\n"),
    # A table that is padded with spaces can begin like EDF, but it has line ends.
    Format("EDF", "edf._reader", ".edf .rec", rb"0 {7}(?!.{0,247}\n)"),
    Format("BDF", "edf._reader", ".bdf", rb"\xffBIOSEMI"),
    Format("NumPy", "_arrays", ".npy", rb"\x93NUMPY"),
    Format(
        "MATLAB", "matlab._reader", ".mat", rb"MATLAB .{119}(IM|MI)", rb".{0,3}\0|\x89HDF", True
    ),
)
ENDINGS = [ending for each in FORMATS for ending in each.endings.split()]
HEAD = 512  # bytes, within which any signature lies


def format_of(head: bytes, ending: str) -> Format:
    def begins(pattern: bytes | None) -> bool:
        return pattern is not None and bool(re.match(pattern, head, re.DOTALL))

    named = [each for each in FORMATS if ending in each.endings.split()]
    signed = [each for each in FORMATS if begins(each.signature)]
    if found := signed or [each for each in named if begins(each.hint)]:
        return found[0]
    if named:
        raise ValueError(f"does not begin as a {ending} file must; it may be damaged")
    if head.startswith((b"PK\3\4", b"\x1f\x8b")):
        raise ValueError("is a workbook or an archive; unpack it, or save the table as CSV")
    if ending in (".fif", ".vhdr", ".eeg", ".gdf", ".cnt", ".fdt", ".nxe"):
        raise ValueError("is in a format that MNE reads; give its Raw to cortexity.read")
    return TEXT
