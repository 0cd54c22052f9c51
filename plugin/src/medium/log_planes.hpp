#pragma once

#include <vector>

#include "team/domain.hpp"

namespace pretilt {

// Log extinction and log source on this rank's window, in the units of cell_kernels.hpp.
class LogPlanes {
 public:
  explicit LogPlanes(Domain& domain);

  // Collective. Fills each rank's box from the cells' owners, and extrapolates its ghost layers.
  void fetch(const Demand& demand, const Halo::Meanwhile& work = {});

  // Notes the extremes of the block's own cells in one layer.
  void survey_layer(Index layer);
  // Collective. Makes those of the whole box from the layers that were surveyed since last time.
  void share_survey();
  const std::vector<LayerSurvey>& layers() const { return layers_; }
  bool is_transparent(Index layer) const { return layers_[layer].most <= kLogTransparent; }
  // False only if no stencil of so many taps can meet a break from this layer.
  bool may_be_rough(Index layer, int taps) const;

  // The block's own cells in one layer.
  MediumPatch patch(Index layer) const;
  // The offsets from this layer to those of the taps. Those beyond the ghost layers repeat them.
  std::array<Index, kMostTaps> planes_of(const AxisWeights& along_z) const;

  Planes log_extinction, log_source;

 protected:
  Domain& domain_;

 private:
  void extrapolate(const Planes& field, Index ghost, float most_step, float least,
                   float most) const;

  std::vector<LayerSurvey> layers_;
  std::vector<double> own_survey_;
};

}  // namespace pretilt
