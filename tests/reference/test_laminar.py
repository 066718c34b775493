import numpy as np
import pytest
import quantities as pq
from elephant.current_source_density_src.icsd import StandardCSD
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat

from cortexity import average_trials, csd


@pytest.fixture
def evoked(recordings):
    return loadmat(recordings / "laminar/evoked.mat")["pot1"]


@pytest.mark.parametrize("step", [1, 2, 3])
def test_a_cubic_potential_has_its_second_derivative(step):
    mm = 0.05 + 0.15 * np.arange(16)
    microvolts = 1000 * np.outer(mm**3, [1, -2])
    density, depths = csd(microvolts, spacing=150, step=step, first_depth=50)
    assert_allclose(depths, 1000 * mm[step:-step])
    assert_allclose(density, np.outer(-6 * depths / 1000, [1, -2]))


@pytest.mark.parametrize("step", [1, 2])
def test_the_recorded_sink_is_at_500_um(evoked, step):
    density, depths = csd(evoked, spacing=100, step=step)
    row, sample = np.unravel_index(density.argmin(), density.shape)
    assert (depths[row], sample) == (500, 137)


@pytest.mark.parametrize("step", [1, 2])
def test_agreement_with_elephant(evoked, step):
    volts = evoked[::step] * 1e-6 * pq.V
    metres = step * 1e-4 * np.arange(len(volts)) * pq.m
    theirs = StandardCSD(volts, metres, vaknin_el=False, sigma=1 * pq.S / pq.m).get_csd()
    # Elephant gives the current through a slab one spacing thick, in A/m² at 1 S/m.
    volts_per_m2 = theirs.magnitude / (step * 1e-4)
    assert_allclose(
        csd(evoked, spacing=100, step=step).density[::step], volts_per_m2 / 1000, 0, 1e-9
    )


def test_a_missing_potential_spoils_only_its_three_values():
    x = np.ones((2, 11, 4))
    x[1, 5, 2] = np.inf
    spoilt = np.argwhere(np.isnan(csd(x, spacing=100).density))
    assert spoilt.tolist() == [[1, 1, 2], [1, 3, 2], [1, 5, 2]]


def test_averaging_cuts_noise_by_the_root_of_the_trials(random):
    response = np.r_[np.zeros(500), np.hanning(500)]
    trials = response + random.normal(size=(100, 3, 1000)) + random.normal(0, 99, (100, 3, 1))
    mean, times, count = average_trials(trials, rate=1000, before=0.5)
    assert (count, times[0], times[500]) == (100, -0.5, 0)
    assert np.sqrt(np.mean((mean - response) ** 2)) == pytest.approx(0.1, rel=0.05)


def test_averaging_agrees_with_mne(eeg):
    import mne

    places = np.array([100, 433, 900, 1500])
    with mne.use_log_level("error"):
        raw = mne.io.RawArray(eeg, mne.create_info(len(eeg), 500, "eeg"))
        events = np.c_[places, 0 * places, 0 * places + 1]
        theirs = mne.Epochs(raw, events, None, -0.01, 0.398, (None, -0.002)).average()
    ours = average_trials(eeg, rate=500, onsets=places / 500, after=0.4)
    assert_allclose(ours.mean, theirs.data, atol=1e-9)
    assert_allclose(ours.times, theirs.times)


def test_trials_with_gaps_or_off_the_ends_are_left_out(random):
    x = random.normal(size=(3, 100))
    x[0, 42], x[2] = np.nan, np.nan
    options = {"rate": 1, "before": 2, "after": 5}
    found = average_trials(x, onsets=[1, 2, 40, 95, 96, 1e30], **options)
    assert found.trials == 2
    assert_array_equal(found.mean[:2], average_trials(x[:2], onsets=[2, 95], **options).mean)
    assert np.isnan(found.mean[2]).all()
    for onsets in ([], [99]):
        none = average_trials(x, onsets=onsets, **options)
        assert (none.trials, np.isnan(none.mean).all()) == (0, True)
