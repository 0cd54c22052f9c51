#pragma once

#include "files/io/host.hpp"
#include "files/io/spectra/spectra.hpp"

namespace pretilt::io {

// Collective. The spectra of the host's present state. Only rank 0's have values.
Spectra observe_spectra(const Host& host, const SpectrumSpec& spec, const Stamp& stamp);

}  // namespace pretilt::io
