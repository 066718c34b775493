import numpy as np
import pytest
from numpy.testing import assert_allclose

import cortexity
from cortexity import reference


def test_complexity_falls_to_shaws_plateau(random):
    sweep = cortexity.complexity_by_length(random.normal(size=200_000), lengths=[100, 500, 2000])
    assert (np.diff(sweep.mean) < 0).all()
    assert (np.diff(sweep.sd) < 0).all()
    assert sweep.mean[-1] == pytest.approx(1.045, abs=0.01)
    assert sweep.windows.tolist() == [2000, 400, 100]


def test_complexity_by_length_leaves_out_windows_with_gaps(random):
    x = random.normal(size=(2, 350))
    x[1, 150] = np.nan
    sweep = cortexity.complexity_by_length(x, threshold="mean")
    assert sweep.lengths.tolist() == [100, 200, 300]
    assert sweep.windows.tolist() == [[3, 1, 1], [2, 0, 0]]
    values = reference.lempel_ziv([x[1, :100], x[1, 200:300]], threshold="mean")
    assert_allclose(sweep.mean[1], [values.mean(), np.nan, np.nan])
    assert_allclose(sweep.sd[1], [values.std(ddof=1), np.nan, np.nan])
    assert np.isnan(sweep.sd[0]).tolist() == [False, True, True]


def test_a_curve_by_hand():
    # At k = 2 the sub-series 0, 4, 1 and 3, 1 have mean steps of 3.5 and 2.
    k, lengths = cortexity.higuchi_curve([0, 3, 4, 1, 1], kmax=2)
    assert k.tolist() == [1, 2]
    assert_allclose(lengths, [7, (3.5 + 2) / 2 * 4 / 2**2])


@pytest.mark.parametrize("kmin", [1, 2, 9])
def test_the_sweep_is_higuchi_at_each_kmax(random, kmin):
    x = random.normal(size=(5, 101)).cumsum(axis=-1)
    x[1], x[2], x[3, 50] = 7, np.resize([1, 2, 5] * 3 + [0, 0, 9], 101), np.inf
    kmax, dimensions = cortexity.higuchi_sweep(x, kmin=kmin, kmax=50)
    assert kmax.tolist() == list(range(kmin + 1, 51))
    expected = [reference.higuchi(x, kmin=kmin, kmax=k) for k in kmax]
    assert_allclose(dimensions.T, expected, atol=1e-9)
    assert_allclose(cortexity.higuchi_sweep(x[0], kmin=kmin, kmax=50).dimensions, dimensions[0])


def test_refusals():
    with pytest.raises(ValueError, match="lengths has 600, .* 2 to 500"):
        cortexity.complexity_by_length(range(500), lengths=[100, 600])
    with pytest.raises(ValueError, match="allows at most 25"):
        cortexity.higuchi_sweep(range(50))
    with pytest.raises(ValueError, match="1024"):
        cortexity.higuchi_curve(range(5000), kmax=2000)
