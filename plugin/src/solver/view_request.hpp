#pragma once

#include "medium/method.hpp"
#include "solver/band_source.hpp"

namespace pretilt {

// One of the host's views, checked.
struct ViewRequest {
  View view;
  BandChoice band;
  bool gather;
  std::optional<HostArray> intensity, surface_height;
};

std::vector<ViewRequest> read_views(const pretilt_view* views, Index count, const Grid& grid,
                                    Index rank);

}  // namespace pretilt
