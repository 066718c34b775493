from . import reference as reference
from .analysis._analyze import analyze as analyze
from .analysis._export import export as export
from .analysis._table import Table as Table
from .base._channels import Channel as Channel
from .base._events import (
    Flag as Flag,
    Gap as Gap,
    Marker as Marker,
    Samples as Samples,
    Seizure as Seizure,
    Trigger as Trigger,
    Window as Window,
)
from .files._info import Info as Info, info as info
from .files._read import read as read
from .files._recording import Annotation as Annotation, Recording as Recording
from .files.cxr._recorder import record as record
from .firmware._boards import boards as boards
from .link._calibration import Calibration as Calibration, Check as Check
from .link._device import Device as Device
from .link._errors import LinkError as LinkError, RefusedError as RefusedError
from .link._log import LogState as LogState
from .link._messages import Identity as Identity
from .link._stream import Health as Health, Stream as Stream
from .link._transport import Transport as Transport
from .live._lsl import LslOutlet as LslOutlet
from .measures._band_model import dimension_model as dimension_model
from .measures._correlation import (
    correlation_curve as correlation_curve,
    correlation_dimension as correlation_dimension,
    kolmogorov_entropy as kolmogorov_entropy,
)
from .measures._dfa import dfa as dfa, dfa_curve as dfa_curve
from .measures._embedding import (
    embedding_delay as embedding_delay,
    embedding_dimension as embedding_dimension,
    false_neighbours as false_neighbours,
    mutual_information as mutual_information,
)
from .measures._entropy import (
    permutation_entropy as permutation_entropy,
    sample_entropy as sample_entropy,
)
from .measures._higuchi import higuchi as higuchi
from .measures._lempel_ziv import lempel_ziv as lempel_ziv, lz_count as lz_count
from .measures._lyapunov import lyapunov as lyapunov
from .measures._lz78 import lz78 as lz78, lz78_count as lz78_count
from .measures._nonlinearity import nonlinearity_test as nonlinearity_test
from .measures._sdle import sdle as sdle, sdle_large as sdle_large, sdle_small as sdle_small
from .measures._seizure_model import SeizureModel as SeizureModel
from .measures._state_model import StateModel as StateModel
from .measures._sweeps import (
    complexity_by_length as complexity_by_length,
    higuchi_curve as higuchi_curve,
    higuchi_sweep as higuchi_sweep,
)
from .models._detect import Detection as Detection, detect as detect
from .models._headers import model_header as model_header
from .models._seizure_fit import DetectorFit as DetectorFit, fit_detector as fit_detector
from .models._state_fit import StatesFit as StatesFit, fit_states as fit_states
from .papers._reproduce import reproduce as reproduce
from .proof._follow import Report as Report, verify as verify
from .reference._amplitude import line_length as line_length
from .reference._laminar import average_trials as average_trials, csd as csd
from .reference._moments import moments as moments
from .reference._portrait import phase_portrait as phase_portrait
from .reference._rejection import rejected as rejected
from .reference._spectra import (
    band_amplitudes as band_amplitudes,
    band_energies as band_energies,
    band_powers as band_powers,
    spectral_exponent as spectral_exponent,
    spectrogram as spectrogram,
)
from .reference._suppression import suppression as suppression
from .reference._surrogates import surrogates as surrogates
from .reference._trends import moving_average as moving_average
from .reference._wavelets import wavelet_clean as wavelet_clean
from .reference._zipping import relative_zipping as relative_zipping, zipping as zipping
from .reviews._review import Review as Review, review as review
from .rig._arm import arm as arm, disarm as disarm, log_state as log_state
from .rig._calibrate import calibrate as calibrate
from .rig._first_light import FirstLight as FirstLight, first_light as first_light
from .rig._pull import Pulled as Pulled, PulledFile as PulledFile, pull as pull
from .settings._settings import (
    Detector as Detector,
    Rule as Rule,
    Settings as Settings,
    preset as preset,
)
from .sources._connect import connect as connect
from .sources._faults import LineFaults as LineFaults
from .studies._study import Study as Study, study as study

__version__: str
