#pragma once

#include <vector>

#include "team/domain.hpp"

namespace pretilt {

// One band's extinction and source on this rank's window, in the units of cell_kernels.hpp.
class Medium {
 public:
  explicit Medium(Domain& domain);

  // Collective. Call it once the block's own cells are filled. It fetches their neighbours, and
  // surveys every layer of the box.
  void survey();
  const std::vector<LayerSurvey>& layers() const { return layers_; }
  // Whether interpolating logs near this layer would meet a transparent cell or a violent jump.
  bool is_rough(Index layer, int taps) const;
  bool is_transparent(Index layer) const { return layers_[layer].most <= kLogTransparent; }

  // The forms in which rays sample a layer.
  struct Need {
    bool logs;
    enum { kNone, kCentres, kCellMeans } linear;  // of extinction and emission
    bool stays_home = false;                      // only the cells' owner reads those
  };
  // Collective. Brings each level's tiles what they need to cross the given layers.
  void spread(const std::vector<Range>& layers_by_level, int taps,
              const std::function<Need(Index)>& need);

  // The block's own cells in one layer.
  MediumPatch patch(Index layer) const;
  // CellKernels::collect on them, from a field on the window to one on the block.
  double collect(Harvest harvest, Index layer, const Planes& from, double unit, bool add,
                 const Planes& to) const;
  void collect_source(Index layer, bool add, const Planes& to) const {
    collect(Harvest::kSource, layer, log_source, source_unit, add, to);
  }

  Planes log_extinction, log_source;
  Planes extinction, emission;
  double source_unit = 1;  // cgs

  // The intensities that enter the box, held with its lowest and highest layer.
  Planes bottom_intensity, top_intensity;
  bool has_bottom_intensity = false;
  bool has_top_intensity = false;

 private:
  std::vector<Range> layers_around(const std::vector<Range>& layers_by_level, Index radius) const;
  void fetch(const Demand& demand, const Halo::Meanwhile& work = {});
  void extrapolate(const Planes& field, Index ghost, float least, float most) const;

  Domain& domain_;
  std::vector<LayerSurvey> layers_;
  std::vector<double> shared_survey_;
};

}  // namespace pretilt
