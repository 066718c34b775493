from ._amplitude import line_length as line_length
from ._correlation import (
    correlation_curve as correlation_curve,
    correlation_dimension as correlation_dimension,
    kolmogorov_entropy as kolmogorov_entropy,
)
from ._dfa import dfa as dfa, dfa_curve as dfa_curve
from ._embedding import (
    embedding_delay as embedding_delay,
    embedding_dimension as embedding_dimension,
    false_neighbours as false_neighbours,
    mutual_information as mutual_information,
)
from ._entropy import permutation_entropy as permutation_entropy, sample_entropy as sample_entropy
from ._higuchi import higuchi as higuchi
from ._laminar import average_trials as average_trials, csd as csd
from ._lempel_ziv import lempel_ziv as lempel_ziv, lz_count as lz_count
from ._lyapunov import lyapunov as lyapunov
from ._lz78 import lz78 as lz78, lz78_count as lz78_count
from ._moments import moments as moments
from ._portrait import phase_portrait as phase_portrait
from ._rejection import rejected as rejected
from ._sdle import sdle as sdle, sdle_large as sdle_large, sdle_small as sdle_small
from ._spectra import (
    band_amplitudes as band_amplitudes,
    band_energies as band_energies,
    band_powers as band_powers,
    spectral_exponent as spectral_exponent,
    spectrogram as spectrogram,
)
from ._suppression import suppression as suppression
from ._surrogates import surrogates as surrogates
from ._trends import moving_average as moving_average
from ._wavelets import wavelet_clean as wavelet_clean
from ._zipping import relative_zipping as relative_zipping, zipping as zipping
