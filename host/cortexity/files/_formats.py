"""The table of file formats. A file is known by its signature first, and then by its name."""

import re
from typing import NamedTuple


class Format(NamedTuple):
    """`module` has `open_file(path, reading) -> Source`, and is imported when it is needed.

    A file that begins with `signature` is of this format whatever its name. One that has one of
    the `endings` is too, if it begins with `hint`. Both are patterns.

    `parts` are the other files of such a recording, which lie beside it or in folders below. They
    are patterns for their names, in which a star stands for its own name, without the ending.
    """

    name: str
    module: str
    endings: str
    signature: bytes | None = None
    hint: bytes | None = None
    parts: str | None = None
    has_variables: bool = False
    has_units: bool = True


_ANY = b""
_MAT = rb"MATLAB .{119}(IM|MI)"
_MNE, _NEO = "libraries._mne", "libraries._neo"

TEXT = Format("text", "text._reader", ".csv .tsv .txt .dat .asc")
WORKBOOK = Format(
    "workbook",
    "libraries._workbook",
    ".xlsx .xlsm .xls .ods",
    rb"PK\x03\x04.{26}(\[Content_Types|docProps/|xl/)",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    has_variables=True,
)
FORMATS = (
    Format("Cortexity", "cxr._reader", ".cxr", rb"\x89CXR\r\n\x1a\n"),
    # A table that is padded with spaces can begin like EDF, but it has line ends.
    Format("EDF", "edf._reader", ".edf .rec", rb"0 {7}(?!.{0,247}\n)"),
    Format("BDF", "edf._reader", ".bdf", rb"\xffBIOSEMI"),
    Format("NumPy", "_arrays", ".npy", rb"\x93NUMPY", has_units=False),
    Format("MATLAB", "matlab._reader", ".mat", _MAT, rb".{0,3}\0|\x89HDF", has_variables=True),
    WORKBOOK,
    Format(
        "LabChart text",
        "programs._labchart",
        "",
        rb'(?im).*^ *"?(Interval|ChannelTitle)= *"?[\t,;|]',
    ),
    Format("Biopac text", "programs._biopac", "", rb'(?im).*sec/sample.*^ *"?\d+ channels?\W*$'),
    Format(
        "Spike2 text",
        "programs._spike2",
        "",
        rb'(?im).*^ *"?(INFORMATION|SUMMARY|CHANNEL"?\W+\d+)\W*\n'
        rb'.*(Waveform|RealWave|"Evt|"Marker"\n|\.smr)',
    ),
    Format("Axon text", "programs._atf", ".atf", rb'(?im).*^ *"?ATF\W+1[.,]?0?\W'),
    Format("XDF", "libraries._xdf", ".xdf", rb"XDF:", has_variables=True),
    Format("NWB", "libraries._nwb", ".nwb", hint=rb"\x89HDF", has_variables=True),
    Format(
        "WFDB",
        "libraries._wfdb",
        ".hea",
        hint=_ANY,
        parts=r"*(\.dat|\.mat|(_\d{4}|_layout)\.(dat|hea))",
    ),
    Format("AcqKnowledge", "libraries._acq", ".acq", hint=_ANY),
    Format("BrainVision", _MNE, ".vhdr .ahdr", hint=_ANY, parts=r"*\.(eeg|dat|[va]mrk)"),
    Format("EEGLAB", _MNE, ".set", _MAT, parts=r"*\.fdt", has_variables=True),
    Format("FIF", _MNE, ".fif .fif.gz", hint=rb"\0\0\0d|\x1f\x8b", parts=r"*-\d+\.fif"),
    Format("GDF", _MNE, ".gdf", rb"GDF \d\.\d"),
    Format("Nihon Kohden", _MNE, ".eeg", hint=rb"EEG-|QI-|DAE-", parts=r"*\.(log|pnt|21e)"),
    Format("Neuroscan or ANT", _MNE, ".cnt", hint=_ANY),
    Format("Curry", _MNE, ".cdt .dap", hint=_ANY, parts=r"*\.(dat|rs3|cef|cdt\.\w+)"),
    Format("EGI", _MNE, ".mff .raw", hint=rb"$|\0\0\0[\x02-\x07]"),
    Format("Persyst", _MNE, ".lay", hint=_ANY, parts=r"*\.dat"),
    Format("Nicolet", _MNE, ".data", hint=rb".*\0", parts=r"*\.head"),
    Format("Neuroelectrics", _MNE, ".nedf", hint=_ANY),
    Format("eXimia", _MNE, ".nxe", hint=_ANY),
    Format("KIT", _MNE, ".sqd .con", hint=_ANY),
    Format("BCI2000", _MNE, "", rb"BCI2000V=|HeaderLen="),
    Format("Axon", _NEO, ".abf", rb"ABF[ 2]", has_variables=True),
    Format("Spike2", _NEO, ".smr", hint=_ANY, has_variables=True),
    Format(
        "Intan",
        _NEO,
        ".rhd .rhs",
        hint=_ANY,
        parts=r"(amp|aux|time|board|supply|vdd|analog|digital|stim|dc).*\.dat",
        has_variables=True,
    ),
    Format(
        "Open Ephys",
        _NEO,
        ".oebin",
        hint=_ANY,
        parts=r".*\.(dat|npy)|sync_messages\.txt",
        has_variables=True,
    ),
    Format(
        "Open Ephys",
        _NEO,
        ".continuous",
        hint=_ANY,
        parts=r".*\.(continuous|events)",
        has_variables=True,
    ),
    Format("Neuralynx", _NEO, ".ncs", hint=_ANY, parts=r".*\.(ncs|nev)", has_variables=True),
    Format(
        "TDT",
        _NEO,
        ".tsq",
        hint=_ANY,
        parts=r".*\.(tev|tbk|tdx|sev)|(notes|storeslisting)\.txt",
        has_variables=True,
    ),
    Format("Plexon", _NEO, ".plx", hint=rb"PLEX", has_variables=True),
    Format("Blackrock", _NEO, ".ns1 .ns2 .ns3 .ns4 .ns5 .ns6", hint=_ANY, has_variables=True),
    Format("Micromed", _NEO, ".trc", hint=_ANY, has_variables=True),
    Format("NeuroExplorer", _NEO, ".nex", hint=rb"NEX1", has_variables=True),
)
ENDINGS = {ending: each for each in FORMATS for ending in each.endings.split()}
ALSO_FOR_TEXT = (".data", ".raw", ".eeg")  # people give these to anything
HEAD = 1024  # bytes, within which any signature lies
# Their makers keep these to themselves.
_CLOSED = {".adicht": "LabChart", ".smrx": "Spike2", ".pl2": "Plexon's software"}


def format_of(head: bytes, ending: str) -> Format:
    as_ascii = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").replace(b"\r", b"\n")

    def begins(each: Format, pattern: bytes | None) -> bool:
        own = as_ascii if each.module.startswith("programs.") else head
        return pattern is not None and bool(re.match(pattern, own, re.DOTALL))

    named = ENDINGS.get(ending)
    signed = [each for each in FORMATS if begins(each, each.signature)]
    if named and (named in signed or (not signed and begins(named, named.hint))):
        return named
    if signed:
        return signed[0]
    if named and ending not in ALSO_FOR_TEXT:
        raise ValueError(f"does not begin as a {ending} file must; it may be damaged")
    if ending in _CLOSED:
        raise ValueError(f"can be read only by {_CLOSED[ending]}; export it as text or for MATLAB")
    if head.startswith((b"PK\3\4", b"\x1f\x8b")):
        raise ValueError("is an archive; unpack it")
    return TEXT
