/* Kernels that no other header leads to, so that Python can test them alone. */
#ifndef CX_HOST_KERNELS_H
#define CX_HOST_KERNELS_H

#include "cx_amplitude.h"
#include "cx_bands.h"
#include "cx_resample.h"
#include "cx_seizure_model.h"
#include "cx_states.h"
#include "cx_suppressor.h"

#endif
