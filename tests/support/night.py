"""A seeded night of faults, in simulated time: `make night`."""

import argparse
import contextlib
import math
import tempfile
import threading
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import cortexity
from cortexity import Gap, Rule, Samples, preset
from cortexity.files.cxr._append import Earlier
from cortexity.files.cxr._journal import Replay
from cortexity.files.cxr._recorder import recording
from cortexity.link._frames import Frame
from cortexity.native import lib
from cortexity.proof._follow import Follower
from cortexity.rig._appending import go_on
from support.world import RATE, TRUE_RATE, World, gap_errors, marker_errors

REFRACTORY_S = 90
RULE = Rule(measure="lz", channel=2, above=0.01, refractory_s=REFRACTORY_S, longest_s=5)
SETTINGS = preset(window=500, hop=500, rule=RULE)
MARKER_ERROR_S = 0.05
RESET_ERROR_S = 0.25  # such a gap is an estimate, which misses how long START is on its way


class CrashError(Exception):
    pass


class Night:
    def __init__(self, patch, seed, seconds, *, radio, calm_s=240):
        self.world = world = World(patch, seed, radio=radio)
        self.faults, self.markers, self.device = Counter(), 0, None
        self._stalled_until = self._away_s = 0.0
        kinds = [name for name in dir(self) if name.startswith("fault_")]
        moment, order = 20.0, []
        while moment < seconds - calm_s / 2:
            order = order or list(world.random.permutation(kinds))
            world.at(moment, partial(self._inflict, str(order.pop())))
            moment += calm_s * world.random.uniform(0.5, 1.5)
        for moment in world.random.uniform(5, seconds - 5, round(seconds / 10)):
            world.at(moment, self._mark)
        world.at(seconds, lambda: self.device.stop())
        self._longest_s = calm_s / 3

    def _inflict(self, name):
        self.faults[name.removeprefix("fault_")] += 1
        getattr(self, name)(self.world.random.uniform(1, self._longest_s))

    def _mark(self):
        if self.device:
            self.device.mark(f"{self.world.now:.4f}")
            self.markers += 1

    def fault_lost_packets(self, seconds):
        self.world.during(self.world.now, seconds, "loss", 0.1)

    def fault_outage(self, seconds):
        self.world.during(self.world.now, seconds, "is_up", False)

    def fault_unplug(self, seconds):
        self.world.unplug(seconds)

    def fault_vanished_peer(self, _):
        self.world.port.has_vanished = True

    def fault_reset(self, _):
        self.world.reset()

    def fault_hold_up(self, seconds):
        self.world.wait(seconds)

    def fault_suspend(self, seconds):
        self.world.suspend(seconds)

    def fault_suspend_that_cuts_the_power(self, seconds):
        self.world.reset()
        self.world.suspend(seconds)

    def fault_stalled_script(self, seconds):
        self._stalled_until = self.world.now + 20 * seconds

    def fault_crash(self, seconds):
        self._away_s = seconds
        raise CrashError

    def fault_reboot(self, seconds):
        self.world.reset()
        self.fault_crash(seconds)

    def _consume(self, device):
        position = device.stream._description.index
        for event in device:
            while self.world.now < self._stalled_until and device._line.is_read_aside:
                threading.Event().wait(0.01)
            if isinstance(event, Samples | Gap):
                assert event.index == position
                position = event.end

    def _crash(self, path):
        """It leaves half a frame, and no close."""
        self.device = None
        close = Frame(lib.CX_RECORD_CLOSE, 0, b"").encode()
        path.write_bytes(path.read_bytes().removesuffix(close) + b"\0\x09\x01\x81")
        self.world.port.close()
        self.world.wait(self._away_s)

    def run(self, path):
        while True:
            earlier = Earlier(path) if path.exists() else None
            device = self.world.connect()
            if earlier:
                go_on(device, *device._plan_from_adc(SETTINGS, None, None), earlier)
            else:
                device.start(SETTINGS)
            with contextlib.suppress(CrashError), recording(device, path, earlier, may_exist=False):
                self.device = device
                return self._consume(device)
            self._crash(path)


def judge(path, seed, seconds, **how):
    """Runs a night, and asserts what must hold after it. Returns what was measured."""
    with pytest.MonkeyPatch.context() as patch:
        night = Night(patch, seed, seconds, **how)
        night.run(path)
    found, follower = cortexity.read(path), Follower(Replay(path))
    for _ in follower:
        pass
    report = follower.report(must_prove=True)
    markers, gaps = np.abs(marker_errors(found)), np.abs(gap_errors(found))
    measured = {
        "faults": dict(night.faults),
        "samples": report.samples,
        "samples lost, all counted": report.samples_lost,
        "gaps": len(gaps),
        "largest error of a gap's length, ms": round(1000 * gaps.max(initial=0)),
        "markers": len(markers),
        "largest error of a marker, ms": round(1000 * markers.max()),
        "windows proved": report.windows_verified,
        "error of the measured rate, ppm": round(1e6 * (found.measured_rate / TRUE_RATE - 1)),
    }
    assert report.ok, report.failures
    assert report.samples_lost == np.isnan(found.data[0]).sum(), measured
    assert math.isclose(found.data.shape[1] / TRUE_RATE, seconds, abs_tol=5), measured
    assert len(markers) == night.markers, measured
    assert markers.max() <= MARKER_ERROR_S, measured
    assert gaps.max(initial=0) <= RESET_ERROR_S, measured
    assert np.diff(night.world.rises).min() * TRUE_RATE / RATE >= REFRACTORY_S - 0.1, measured
    return measured


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--line", choices=["cable", "radio"], action="append")
    args = parser.parse_args()
    for line in args.line or ["cable", "radio"]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "night.cxr")
            measured = judge(path, args.seed, 3600 * args.hours, radio=line == "radio")
        print(f"{args.hours:g} simulated hours over a {line}, seed {args.seed}: OK")
        for name, value in measured.items():
            print(f"  {name}: {value}", flush=True)


if __name__ == "__main__":
    main()
