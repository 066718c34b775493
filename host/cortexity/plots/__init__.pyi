from ._correlations import correlation_matrix as correlation_matrix
from ._errors import (
    chain_error as chain_error,
    device_error as device_error,
    proof_errors as proof_errors,
)
from ._events import events as events
from ._fits import (
    d2_fit as d2_fit,
    d2_slopes as d2_slopes,
    dfa_fit as dfa_fit,
    higuchi_fit as higuchi_fit,
    sdle_curve as sdle_curve,
)
from ._groups import group_comparison as group_comparison, layer_profile as layer_profile
from ._laminar import csd_map as csd_map, depth_profile as depth_profile, potentials as potentials
from ._saving import save as save
from ._signals import (
    phase_portrait as phase_portrait,
    signal as signal,
    spectrogram as spectrogram,
)
from ._surrogates import surrogate_test as surrogate_test
from ._trends import channel_map as channel_map, moments as moments, trend as trend
