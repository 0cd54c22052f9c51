#include "cpu/cells/spline_medium.hpp"

namespace pretilt {

// The subdomain is fitted tile by tile. Its neighbours have been fetched, so nothing wraps.
SplineMedium::SplineMedium(CpuDomain& domain) : LogPlanes(domain, domain.map_with_halo(0)) {
  for (Index i = 0; i < std::ssize(columns_); ++i) columns_[i] = i - kPack;
  for (Index j = 0; j < std::ssize(rows_); ++j) {
    rows_[j] = (j - kFitTaps / 2) * log_extinction.pitch();
  }
}

void SplineMedium::reserve() {
  for (Planes* field : {&log_extinction, &log_source, &sqrt_ordinary})
    domain_.reserve_solved_layers(*field, domain_.max_threads);
}

void SplineMedium::fit_strip(const Medium& medium, const Strip& strip, Index slot,
                             bool has_thin_slabs) const {
  static_assert(Strip::kMaxRows <= kMaxTileRows);
  const Range columns = domain_.grid.subdomain.x;
  const Index y = strip.rows.begin;
  const AxisWeights along_z = fit_weights(domain_.grid, strip.layer);
  const Stencil stencil{fit_weights(), fit_weights(), along_z, planes_of(along_z)};
  const bool is_rough =
      medium.extremes().fit_may_be_discontinuous(strip.layer, along_z.gain() * stencil.y.gain());
  for (Index x = columns.begin; x < columns.end; x += kMaxTileWidth) {
    const Index width = std::min(kMaxTileWidth, round_up(columns.end - x, kPack));
    const Footprint tile{.rows = strip.rows.size(),
                         .width = width,
                         .rays_per_row = width,
                         .lead = kPack - kFitTaps / 2,
                         .packs = width / kPack + 2,
                         .column_start = columns_.data(),
                         .row_start = rows_.data()};
    const float* const extinction = medium.log_extinction.at(x, y, strip.layer);
    const float* const source = medium.log_source.at(x, y, strip.layer);
    const Index ahead = stencil.planes[kFitTaps];
    domain_.kernels->rays.fit_spline(
        {tile, stencil, extinction, source, is_rough, {extinction + ahead, source + ahead}},
        has_thin_slabs ? sqrt_ordinary.at(x, y, slot) : nullptr, log_extinction.at(x, y, slot),
        log_source.at(x, y, slot));
  }
}

void SplineMedium::fit(const Medium& medium, const HeatingPlan& plan, Range layers,
                       const RankBoxes& footprint) {
  const Range needed = domain_.layers_around(layers, kSlabTaps / 2);
  const RankBoxes boxes =
      footprint.in_layers(domain_.layers_around(each_within(footprint.z, layers), kSlabTaps / 2));
  const LayerSlots slots = domain_.slots_for(boxes.z[domain_.split.z.mine], domain_.max_threads);
  for (Planes* field : {&log_extinction, &log_source, &sqrt_ordinary})
    field->allocate(domain_.with_halo(slots));
  const Range mixed = layers.within(plan.layers_with(&SlabKinds::averaged));
  const bool has_thin_slabs = !plan.thin_gas().is_averaged();
  const auto make = [&](Range own_layers) {
    domain_.for_each_strip(own_layers.within(needed), [&](const Strip& strip) {
      const Index slot = slots.of(strip.layer);
      if (has_thin_slabs || !mixed.empty()) {
        domain_.kernels->cells.find_sqrt_ordinary(
            medium.patch(strip.rows, strip.layer), plan.thin_gas().log_extinction(strip.layer),
            sqrt_ordinary.at(domain_.grid.subdomain.x.begin, strip.rows.begin, slot));
      }
      fit_strip(medium, strip, slot, has_thin_slabs);
      note_extremes(strip, slot);
    });
  };
  if (mixed.empty()) {
    domain_.halo.fetch(boxes, {extinction_field(), source_field()}, domain_.threads, slots, make);
  } else {
    domain_.halo.fetch(boxes, {extinction_field(), source_field(), &sqrt_ordinary}, domain_.threads,
                       slots, make);
  }
  fill_ghost_layers(boxes);
  reduce_extremes();
}

}  // namespace pretilt
