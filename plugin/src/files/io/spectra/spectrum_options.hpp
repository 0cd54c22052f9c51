#pragma once

#include "files/io/spectra/spectrum_spec.hpp"
#include "support/base/json.hpp"

namespace pretilt::io {

// `schedule` holds unless the item has its own.
SpectrumSpec read_spectrum(const Setting& setting, const Schedule& schedule);

}  // namespace pretilt::io
