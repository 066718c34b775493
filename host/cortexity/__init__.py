"""EEG complexity beside the electrode, proved against numpy.

The names here, in `cortexity.reference` and in `cortexity.testing` are public. The rest is private.
"""

from cortexity import reference
from cortexity._sources import connect
from cortexity._version import VERSION as __version__
from cortexity.link._calibration import Calibration, Check
from cortexity.link._channels import Channel
from cortexity.link._device import Device
from cortexity.link._errors import LinkError, RefusedError
from cortexity.link._events import Flag, Gap, Marker, Samples, Trigger, Window
from cortexity.link._faults import LineFaults
from cortexity.link._messages import Identity
from cortexity.link._settings import Rule, Settings, preset
from cortexity.link._stream import Health, Stream
from cortexity.measures import higuchi, lempel_ziv, lz_count
from cortexity.recordings._export import export
from cortexity.recordings._journal import record
from cortexity.recordings._read import read
from cortexity.recordings._recording import Annotation, Recording
from cortexity.rig._calibrate import calibrate
from cortexity.rig._follow import Report, verify

__all__ = [
    "Annotation",
    "Calibration",
    "Channel",
    "Check",
    "Device",
    "Flag",
    "Gap",
    "Health",
    "Identity",
    "LineFaults",
    "LinkError",
    "Marker",
    "Recording",
    "RefusedError",
    "Report",
    "Rule",
    "Samples",
    "Settings",
    "Stream",
    "Trigger",
    "Window",
    "__version__",
    "calibrate",
    "connect",
    "export",
    "higuchi",
    "lempel_ziv",
    "lz_count",
    "preset",
    "read",
    "record",
    "reference",
    "verify",
]
