// Sends the rays of each path up and down, section by section, and has the cells gather their
// results.
#pragma once

#include "device/arrays/staging.hpp"
#include "device/transfer/paths.hpp"
#include "support/base/progress.hpp"

namespace pretilt::device {

class RaySweep {
 public:
  // What the rays of one band read, and where their results go.
  struct Band {
    const HeatingPlan& plan;
    RayMedium medium;
    TotalsView totals;
    const LayerRules* rules;
    const LayerPlan* plans;
    float* top_flux;
  };

  RaySweep(const Window& window, Messenger& messenger)
      : window_(window), stream_(window.stream), messenger_(messenger), paths_(window) {}

  // Not collective. Takes the memory that any medium could need.
  void prepare(const TransferSettings& settings, bool with_moments);
  // Collective.
  void sweep(const Band& band, const Progress& progress);

  // Maps by slot, in cgs, of which only the sums count. The second follows the first in memory.
  Extent slots() const {
    return extent_of({{0, window_.x.slots(true)}, {0, window_.y.slots(true)}, {0, 1}});
  }
  FieldView bottom_flux() const { return packed_view(fluxes_.as<float>(), slots()); }
  FieldView side_flux() const { return bottom_flux().from(0, 0, 1); }

 private:
  class OfPath;

  const Window& window_;
  Stream& stream_;
  Messenger& messenger_;
  Paths paths_;
  Memory kept_, states_, fluxes_;
};

}  // namespace pretilt::device
