"""Instruction counts are exact, so they can be held to their budgets."""

import json

import numpy as np
import pytest

import cortexity
from cortexity import Recording, preset
from cortexity.cli import main
from support.tools import need

unicorn = pytest.importorskip("unicorn", reason="unicorn is missing; make toolchain adds it")

from cortexity.bench import _target  # noqa: E402
from cortexity.bench._tally import Tally  # noqa: E402


@pytest.fixture(scope="module")
def m0(tmp_path_factory):
    need("arm-none-eabi-gcc")
    return _target.Image("nrf51", 2000, tmp_path_factory.mktemp("image"))


def one_channel(x, rate=250):
    return Recording(data=np.asarray(x)[None], rate=rate, channels=["1"])


@pytest.mark.parametrize(
    ("halfwords", "instructions"),
    [
        ("2005 3801 d1fd", 1 + 5 * 2),  # movs r0, 5; a loop of subs and bne
        ("f04f 0005 f100 0001", 2),  # two of 32 bits
        ("2000 bf14 f100 0001 3002 3003", 5),  # movs; ite ne, whose wide first arm is skipped; adds
        ("2003 3801 bf08 3101 2800 d1fa", 1 + 3 * 5),  # a loop around an IT block
    ],
)
def test_the_tally_of_programs_counted_by_hand(halfwords, instructions):
    code = np.array([int(text, 16) for text in halfwords.split()], "<u2").tobytes()
    cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
    cpu.mem_map(4096, 4096)
    cpu.mem_write(4096, code)
    tally = Tally(cpu, 4096, code)
    cpu.emu_start(4096 | 1, 4096 + len(code))
    assert tally.total == tally.runs.sum() == instructions


@pytest.mark.parametrize("name", "ZONFS")
def test_real_eeg_keeps_well_within_450_a_sample(m0, bonn_files, name):
    file = next(file for file in bonn_files if file.name.startswith(name))
    cost = _target.kernel_cost(m0, cortexity.read(file, 173.61), preset())
    assert (cost.proof.ok, cost.proof.windows_with_values) == (True, 3)
    assert min(cost.parts.values()) > 16  # no kernel can look at every sample for less
    assert sum(cost.parts.values()) <= 300


@pytest.mark.parametrize("hop", [1000, 100])
def test_the_worst_windows_keep_their_budget(m0, hop):
    costs = _target.constructed_costs(m0, preset(hop=hop))
    assert all(cost.proof.ok and cost.proof.windows_with_values == 1 for cost in costs)
    assert 1_000_000 < _target.worst_window(costs) <= 1_500_000
    assert max(cost.longest_slice for cost in costs) <= 100_000


def test_no_worst_case_is_claimed_for_another_length(m0):
    assert _target.constructed_costs(m0, preset(window=1000)) == []


@pytest.mark.parametrize(("window", "hop"), [(16, 1), (101, 7), (333, 90), (500, 499), (64, 200)])
def test_any_window_and_hop_agrees_with_numpy(m0, random, window, hop):
    """The runs lie in the window's own memory, where a mistake would spoil the next window."""
    walk = np.cumsum(random.integers(-9, 10, window + 5 * hop))
    cost = _target.kernel_cost(m0, one_channel(walk), preset(window=window, hop=hop))
    assert (cost.proof.ok, cost.proof.windows_with_values) == (True, 6)


@pytest.mark.parametrize(("target", "most"), [("nrf51", 3000), ("stm32f405", 1500)])
def test_the_command(capsys, target, most):
    need("arm-none-eabi-gcc")
    assert main(f"bench --target {target} --duration 12 --json".split()) == 0
    out, err = capsys.readouterr()
    cost = json.loads(out)
    assert (cost["ok"], cost["synthetic"], cost["windows"]) == (True, True, 2)
    assert "synthetic" in err
    assert cost["instructions_per_sample"] == pytest.approx(sum(cost["parts"].values()))
    assert cost["instructions_per_sample"] <= 450
    assert cost["worst_window"] < cost["worst_constructed_window"] <= 1_500_000

    firmware = cost["firmware"]
    assert min(firmware["parts"].values()) > 10
    assert firmware["instructions_per_sample"] <= most
    cycles = firmware["instructions_per_sample"] * firmware["cycles_per_instruction"] * 250
    assert firmware["channels_per_mhz"] == pytest.approx(1e6 / cycles)
    # The rest is the wait for 54 bytes of SPI, at 4 MHz or a little less.
    waiting = firmware["load"] - cycles * firmware["channels"] / firmware["megahertz"] / 1e6
    assert 0.025 < waiting < 0.045


@pytest.mark.parametrize("samples", [np.arange(1999), np.zeros(3000)], ids=["short", "flat"])
def test_a_signal_without_a_window_is_refused(m0, samples):
    with pytest.raises(ValueError, match="no window of 2000 samples could be measured"):
        _target.kernel_cost(m0, one_channel(samples), preset())
