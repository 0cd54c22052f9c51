#pragma once

#include "files/io/frame.hpp"
#include "files/io/host.hpp"

namespace pretilt::io {

// A map of the whole box. Only rank 0's has values, which are zero.
Map blank_map(const Host& host);

// Collective. The views of the host's present state. Only rank 0's pictures have values.
// The surface heights are those of `surface_tau`.
std::vector<Picture> observe(const Host& host, const std::vector<ViewSpec>& views,
                             double surface_tau = 1);

}  // namespace pretilt::io
