"""Measures with windows of their own, and the tagged blocks that ask for them."""

import dataclasses
import math
from pathlib import Path

import numpy as np
import pytest

import cortexity
from cortexity import Detector, RefusedError, Rule, Table, preset
from cortexity.link._line import Line
from cortexity.link._messages import Description
from cortexity.native import lib
from release.ports import Library, terminal
from support.links import meddled, virtual_transport
from support.signals import eeg_like
from support.tools import need

ROOT = Path(__file__).parents[2]


def troubled(random, samples=6000):
    recording = eeg_like(random, 2, samples)
    for value in (np.nan, 2.0**23 - 1, 7.0, 900.0):
        recording.data[0, (at := random.integers(samples)) : at + random.integers(1, 300)] = value
    return recording


def rows(recording, settings, name):
    with cortexity.connect("sim") as device:
        device.play(recording, settings)
        found = [w for w in device.windows() if name in w.values]
    return [(w.channel, w.index, w.length, w.flags, repr(w.values[name])) for w in found]


def test_a_measure_on_its_own_grid_gives_what_it_gives_alone(random):
    for _ in range(8):
        recording = troubled(random)
        grids = {
            name: (int(random.integers(500, 1500)), int(random.integers(50, 1700)))
            for name in ("lz", "higuchi", "depth")
        }
        common = {"highpass": 2, "clip_tolerance": float(random.choice([0, 0.1]))}
        together = preset(window=300, hop=70, measures=[*grids, "variance"], grids=grids, **common)
        for name, (window, hop) in grids.items():
            alone = preset(window=window, hop=hop, measures=[name], **common)
            assert rows(recording, together, name) == rows(recording, alone, name)
        with cortexity.connect("sim") as device:
            device.play(recording, together)
            report = cortexity.verify(device)
        assert (report.failures, report.windows_proved) == ([], 1)


def exported_depth(command, *options):
    monitor = ["monitor", "sim", "--duration", 60, "--channels", 1, "--measures", "depth"]
    assert command(*monitor, "--record", "a.cxr", "--overwrite", *options)[0] == 0
    cortexity.export("a.cxr", "a.csv", windows=True, overwrite=True)
    table = Table.load("a.csv")
    has_depth = ~np.isnan(table["depth"])
    return dict(zip(table["start_s"][has_depth], table["depth"][has_depth], strict=True))


def test_depth_is_the_same_beside_the_detector_unless_a_window_is_chosen(command, folder):
    alone = exported_depth(command)
    assert len(alone) == 13
    assert exported_depth(command, "--detect") == alone
    assert exported_depth(command, "--detector", "strong=3") == alone
    assert len(exported_depth(command, "--detector", "strong=3", "--hop", "1s")) == 57


def as_released(frame):
    """HELLO without what it has gained."""
    is_hello = frame.type == lib.CX_MESSAGE_REPLY and frame.payload[2] == lib.CX_COMMAND_HELLO
    return frame._replace(payload=frame.payload[:108]) if is_hello else frame


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"grids": {"lz": (500, 500)}}, "grids"),
        ({"rule": [Rule(measure="lz", below=0.3)] * 2}, "more than one rule"),
        ({"rule": Rule(measure="lz", below=0.3, longest_s=8)}, "longest_s"),
        ({"send": "windows", "prove_every": 5}, "prove_every"),
    ],
)
def test_a_setting_that_hello_does_not_list_is_refused_by_name(changes, name):
    with pytest.raises(RefusedError, match=f"does not take .*{name}"):
        meddled(as_released).start(preset(**changes))


def test_no_block_goes_to_a_device_that_lists_none():
    settings = preset(detector=Detector(), rule=Rule(measure="seizure"))
    assert meddled(as_released).start(settings)._config.blocks == ()
    assert meddled().start(settings)._config.blocks != ()


def test_blocks_are_described_only_on_request_and_only_if_known():
    config = meddled().start(preset(grids={"lz": (500, 500)}))._config
    line = Line(virtual_transport(), "the device", 5.0, lambda: 0.0)

    def described(command, payload):
        return Description.unpack(line.ask(command, payload).body).config

    unknown = config.with_block(200, b"later")
    assert described(lib.CX_COMMAND_START, unknown.pack()) == config
    assert described(lib.CX_COMMAND_DESCRIBE, b"\1") == config
    assert described(lib.CX_COMMAND_DESCRIBE, b"") == dataclasses.replace(config, blocks=())


def test_a_host_joins_a_stream_with_all_its_grids():
    transport = virtual_transport()
    stream = cortexity.Device(transport).start(preset(grids={"lz": (500, 400)}))
    assert [grid[:2] for grid in stream.grids] == [(2000, 1000), (500, 400)]
    assert cortexity.Device(transport).join().grids == stream.grids


def test_a_long_start_is_taken_whole():
    config = meddled().start(preset())._config.with_block(lib.CX_MEASURE_LZ, bytes(range(250)) * 7)
    line = Line(virtual_transport(), "the device", 5.0, lambda: 0.0)
    assert Description.unpack(line.ask(lib.CX_COMMAND_START, config.pack()).body).config == config


def test_a_rule_counts_in_the_windows_of_its_measure(random):
    rule = Rule(measure="lz", above=0.01, hold_s=4)
    with cortexity.connect("sim", speed=math.inf) as device:
        device.play(
            eeg_like(random, 1, 3000), preset(highpass=0, grids={"lz": (250, 125)}, rule=rule)
        )
        trigger = next(event for event in device if isinstance(event, cortexity.Trigger))
    assert trigger.index == 250 + 125 + 4 * 250  # the first window is settling


@pytest.mark.parametrize("spare", [0, lib.CX_TAG_ROOM])
def test_a_port_with_the_least_memory_still_runs_a_rule(spare, tmp_path, random):
    source = (ROOT / "device/examples/port.cpp").read_text(encoding="utf-8")
    source = source.replace("CX_PAYLOAD_FOR(2)", f"(CX_PAYLOAD_FOR(2) + {spare})")
    (tmp_path / "port.cpp").write_text(source, encoding="utf-8")
    need("c++")
    program = Library(ROOT, tmp_path).link(tmp_path / "port.cpp", "c++")
    with terminal(program) as port, cortexity.connect(port) as device:
        assert bool(device.identity.tags) == bool(spare)
        device.play(eeg_like(random, 2, 2000), preset(rule=Rule(measure="lz", below=0.3)))
        assert cortexity.verify(device).ok
