#pragma once

#include "base/json.hpp"
#include "io/spectra/spectrum_spec.hpp"

namespace pretilt::io {

// `schedule` holds unless the item has its own.
SpectrumSpec read_spectrum(const Setting& setting, const Schedule& schedule);

}  // namespace pretilt::io
