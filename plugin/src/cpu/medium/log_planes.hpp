#pragma once

#include <vector>

#include "cpu/cpu_domain.hpp"

namespace pretilt {

// Log extinction and log source function on the subdomain and its halo, in the units of
// scheme/limits.hpp.
class LogPlanes {
 public:
  LogPlanes(CpuDomain& domain, const Box& box);

  // Collective. Fills each rank's box from the cells' owners, and extrapolates its ghost layers.
  void fetch(const RankBoxes& boxes) const;

  // Notes the extremes of the subdomain's own cells in a strip, whose layer is held in `slot`.
  void note_extremes(const Strip& strip, Index slot);
  void note_extremes(const Strip& strip, const LayerExtremes& found);
  // Makes this rank's own from the strips that were noted since the last time.
  void collect_extremes();
  // Collective. The same for the whole box.
  void reduce_extremes();
  const Extremes& extremes() const { return extremes_; }

  // The subdomain's own cells in one layer, or in some of its rows.
  MediumPatch patch(Index layer) const { return patch(domain_.grid.subdomain.y, layer); }
  MediumPatch patch(Range rows, Index layer) const;
  // The offsets from this layer to those of the taps. Those beyond the ghost layers repeat them.
  std::array<Index, kMaxTaps> planes_of(const AxisWeights& along_z) const;

  Planes log_extinction, log_source;

 protected:
  Halo::Field extinction_field() const { return {&log_extinction, kLogTransparent}; }
  Halo::Field source_field() const { return {&log_source, -kLogSourceRange}; }
  void fill_ghost_layers(const RankBoxes& boxes) const;

  CpuDomain& domain_;
  Extremes extremes_;

 private:
  std::vector<LayerExtremes> own_strips_;  // by layer, and then by number
};

}  // namespace pretilt
