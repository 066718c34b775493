from . import reference as reference
from ._sources import connect as connect
from .link._calibration import Calibration as Calibration, Check as Check
from .link._channels import Channel as Channel
from .link._device import Device as Device
from .link._errors import LinkError as LinkError, RefusedError as RefusedError
from .link._events import (
    Flag as Flag,
    Gap as Gap,
    Marker as Marker,
    Samples as Samples,
    Trigger as Trigger,
    Window as Window,
)
from .link._faults import LineFaults as LineFaults
from .link._messages import Identity as Identity
from .link._settings import Rule as Rule, Settings as Settings, preset as preset
from .link._stream import Health as Health, Stream as Stream
from .measures._higuchi import higuchi as higuchi
from .measures._lempel_ziv import lempel_ziv as lempel_ziv, lz_count as lz_count
from .recordings._export import export as export
from .recordings._journal import record as record
from .recordings._read import read as read
from .recordings._recording import Annotation as Annotation, Recording as Recording
from .rig._calibrate import calibrate as calibrate
from .rig._follow import Report as Report, verify as verify

__version__: str
