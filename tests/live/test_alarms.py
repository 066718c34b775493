import json
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import cortexity
from cortexity import Flag, Health, Samples, Seizure, Trigger, Window
from cortexity.live import _alarms
from cortexity.live._alarm_command import AlarmCommand, program
from cortexity.live._alarms import Watch
from support.browser import until
from support.terminals import reserve
from support.tools import process

SEIZURE = Seizure(index=2500, ongoing=True, onset=1000, end=2500)
KEEP_INPUT = "import sys; open(sys.argv[1], 'a').write(sys.stdin.read())"


@pytest.fixture
def follower():
    """A real stream's description, whose events each test makes up."""
    with cortexity.connect("sim", speed=np.inf) as device:
        stream = device.start(cortexity.preset(window=500, hop=500), channels=2, duration=1)
    return SimpleNamespace(
        stream=stream, position=0, health=Health(), proof=SimpleNamespace(failures=[])
    )


def seconds_of(follower, pattern):
    """For each x, a second in which the second lead is off."""
    return [
        Samples(
            index=250 * second,
            device_time_us=0,
            counts=np.zeros((2, 250), np.int32),
            lead_off=(False, sign == "x"),
            channels=follower.stream.channels,
        )
        for second, sign in enumerate(pattern)
    ]


def test_only_the_beginning_of_a_seizure_or_a_trigger_is_an_alarm(follower):
    over = Seizure(index=5000, ongoing=False, onset=1000, end=4000)
    events = [SEIZURE, Trigger(index=3000, level=True), Trigger(index=4000, level=False), over]
    assert [(a.kind, a.at_s) for a in Watch(follower).check(events)] == [
        ("seizure", 10),
        ("rule", 12),
    ]


@pytest.mark.parametrize(
    ("pattern", "times"),
    [(".x..x.", []), (".xxxxxx", [3]), ("xx..xx..xx", [2]), ("xx" + 10 * "." + "xx", [2, 14])],
)
def test_a_loose_lead_raises_one_alarm_until_it_has_been_sound(follower, pattern, times):
    alarms = Watch(follower).check(seconds_of(follower, pattern))
    assert [(a.kind, a.channel, a.at_s) for a in alarms] == [("lead_off", "SIM2", t) for t in times]


def test_a_flat_channel_may_be_a_loose_lead(follower):
    flat = Window(
        channel=0, label="SIM1", index=0, start_s=0, flags=Flag.FLAT, values={}, length=500
    )
    [alarm] = Watch(follower).check([flat, flat])
    assert (alarm.kind, alarm.channel) == ("lead_off", "SIM1")


def test_each_silence_and_a_failed_proof_raise_one_alarm(follower, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr(_alarms, "time", clock)
    now = 0
    watch, raised = Watch(follower), []
    for now in range(16):
        follower.health.samples = 5 if now >= 10 else 0
        raised += [(now, alarm.kind) for alarm in watch.check([])]
    assert raised == [(4, "signal_lost"), (14, "signal_lost")]
    follower.proof.failures.append("it differs")
    assert [alarm.kind for alarm in watch.check([]) + watch.check([])] == ["proof_failed"]


def test_a_computer_that_was_held_up_has_not_lost_the_signal(follower, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(_alarms, "time", clock)
    watch = Watch(follower)
    clock.monotonic = lambda: 60
    assert watch.check([]) == []


@pytest.mark.parametrize(("fault", "kinds"), [(False, []), (True, ["signal_lost"])])
def test_only_an_end_that_nobody_asked_for_is_an_alarm(follower, fault, kinds):
    follower.health.ended, follower.health.fault = "the port has gone", fault
    assert [alarm.kind for alarm in Watch(follower).check([])] == kinds


def test_the_program_gets_each_alarm_and_no_shell(follower, folder):
    told, name = [], "$(touch a); b"
    command = AlarmCommand(
        follower, program(f'{sys.executable} -c "{KEEP_INPUT}" "{name}"'), told.append
    )
    command.show([SEIZURE])
    command.close()
    until(lambda: (folder / name).exists() and (folder / name).read_text())
    alarm = json.loads((folder / name).read_text())
    assert (alarm["kind"], alarm["at_s"], alarm["synthetic"], told) == ("seizure", 10, True, [])
    assert [file.name for file in folder.iterdir()] == [name]


def test_a_program_that_fails_is_told_of(follower):
    told = []
    command = AlarmCommand(follower, [sys.executable, "-c", "exit(3)"], told.append)
    command.show([SEIZURE])
    command.close()
    assert "status 3" in until(lambda: told)[0]


def test_a_device_that_goes_fetches_someone_while_it_is_still_looked_for(folder):
    command = f'{sys.executable} -c "{KEEP_INPUT}" alarms.json'
    with process("simulate") as device:
        port = device.stdout.readline().strip()
        reserve(port)
        with process("monitor", port, "--on-alarm", command, "--reconnect", "1h") as monitor:
            monitor.stdout.readline()  # the stream has started
            device.kill()
            told = until(
                lambda: (folder / "alarms.json").exists() and (folder / "alarms.json").read_text()
            )
            assert (json.loads(told)["kind"], monitor.poll()) == ("signal_lost", None)
