// Load balancing between z groups. Solving a layer's rays costs far more than sending the layer, so
// layers migrate from busy groups to idle ones.
#pragma once

#include <vector>

#include "support/grid/planes.hpp"

namespace pretilt {

// How far the layers that a z group solves may differ from its own.
struct MigrationLimits {
  Index max_shift;   // of either end
  Index max_layers;  // in all, besides the two end layers, which other groups may solve in part
};

inline std::vector<Range> each_within(std::vector<Range> layers_by_z_group, Range layers) {
  for (Range& range : layers_by_z_group)
    range = range.within(layers).empty() ? Range{} : range.within(layers);
  return layers_by_z_group;
}

// Where a field keeps its layers if it holds only those that this z group solves. The group's other
// layers pass through a few spare planes.
struct LayerSlots {
  Range kept;
  Index spare = 0;  // with none, each layer is where its number says

  Index of(Index layer) const {
    return spare == 0 || kept.contains(layer) ? layer : kept.begin - 1 - layer % spare;
  }
  Range all() const { return {kept.begin - spare, kept.end}; }
};

// The layers that each z group solves: its own, moved as little as makes the work even. A whole
// layer is too coarse a unit, so two groups may each solve one layer for some of the directions. A
// group has layers for all directions or for none.
class LoadBalance {
 public:
  // `costs` holds the relative work in each layer of `all` for each direction, layer by layer.
  // `other_work` is empty, or holds what each z group does meanwhile, whatever layers it solves.
  LoadBalance(const std::vector<Range>& own, MigrationLimits limits, Range all,
              const std::vector<double>& costs, const std::vector<double>& other_work = {});

  Range layers(Index z_group, Index direction) const;
  // The layers that each z group solves for any direction.
  const std::vector<Range>& by_z_group() const { return by_z_group_; }

 private:
  Index first_layer_, directions_;
  std::vector<Index> cuts_;  // in `costs`, where each z group starts, and where the last one ends
  std::vector<Range> by_z_group_;
};

}  // namespace pretilt
