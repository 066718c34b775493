"""Gets a device's stream going for a recording that is appended to."""

import time

from cortexity.files.cxr._append import Earlier
from cortexity.files.cxr._recorder import unix_time_of
from cortexity.link._device import Device
from cortexity.link._messages import Config
from cortexity.link._search import can_rest, refractory_left, resting


def go_on(device: Device, config: Config, notices: list[str], earlier: Earlier) -> None:
    """A stream that outlived the host is followed again. A new one's rules wait, as at a reset."""
    earlier.check_settings(config)
    if not config.length and (running := device.join()) and not running._config.length:
        began = unix_time_of(device._running(), running._description.index)
        if earlier.is_still_running(running, began):
            device._ours = True
            return
    now = earlier.index_at(time.time())
    # A stream that ended can have fired until then. One that broke off may have run on unseen.
    ended = min(earlier.position, now) if earlier.has_ended else now
    waits = [max(w - (now - ended), 0) for w in refractory_left(config, earlier.fired_at, ended)]
    if can_rest(device.identity, config):
        config = resting(config, waits)
    elif any(waits):
        notices = [*notices, "this firmware's rule starts afresh, whatever its refractory time"]
    device._begin(config, None, notices)
