#include "cpu/cells/spline_medium.hpp"

namespace pretilt {
namespace {

std::pair<float, float> least_and_greatest(const Planes& field, const Box& cells, Index layer) {
  const Index width = cells.x.size();
  float least = *field.at(cells.x.begin, cells.y.begin, layer);
  float greatest = least;
  for (Index y = cells.y.begin; y < cells.y.end; ++y) {
    const float* const row = field.at(cells.x.begin, y, layer);
#pragma omp simd reduction(min : least) reduction(max : greatest)
    for (Index i = 0; i < width; ++i) {
      least = row[i] < least ? row[i] : least;
      greatest = row[i] > greatest ? row[i] : greatest;
    }
  }
  return {least, greatest};
}

}  // namespace

// The subdomain is fitted tile by tile. Its neighbours have been fetched, so nothing wraps.
SplineMedium::SplineMedium(CpuDomain& domain)
    : LogPlanes(domain, domain.map_with_halo(0)), migration_(domain, Channel::kSpline) {
  for (Index i = 0; i < std::ssize(columns_); ++i) columns_[i] = i - kPack;
  for (Index j = 0; j < std::ssize(rows_); ++j) {
    rows_[j] = (j - kFitTaps / 2) * log_extinction.pitch();
  }
}

void SplineMedium::reserve() {
  for (Planes* field : {&log_extinction, &log_source, &sqrt_ordinary})
    domain_.reserve_solved_layers(*field, domain_.max_threads);
  migration_.reserve(3);
}

void SplineMedium::fit_strip(const Strip& strip, Index slot, bool has_thin_slabs) const {
  static_assert(Strip::kMaxRows <= kMaxTileRows);
  const Range columns = domain_.grid.subdomain.x;
  const Index y = strip.rows.begin;
  const AxisWeights along_z = fit_weights(domain_.grid, strip.layer);
  const Stencil stencil{fit_weights(), fit_weights(), along_z, planes_of(along_z)};
  const bool is_rough =
      medium_->extremes().fit_may_be_discontinuous(strip.layer, along_z.gain() * stencil.y.gain());
  for (Index x = columns.begin; x < columns.end; x += kMaxTileWidth) {
    const Index width = std::min(kMaxTileWidth, round_up(columns.end - x, kPack));
    const Footprint tile{.rows = strip.rows.size(),
                         .width = width,
                         .rays_per_row = width,
                         .lead = kPack - kFitTaps / 2,
                         .packs = width / kPack + 2,
                         .column_start = columns_.data(),
                         .row_start = rows_.data()};
    const float* const extinction = medium_->log_extinction.at(x, y, strip.layer);
    const float* const source = medium_->log_source.at(x, y, strip.layer);
    const Index ahead = stencil.planes[kFitTaps];
    domain_.kernels->rays.fit_spline(
        {tile, stencil, extinction, source, is_rough, {extinction + ahead, source + ahead}},
        has_thin_slabs ? sqrt_ordinary.at(x, y, slot) : nullptr, log_extinction.at(x, y, slot),
        log_source.at(x, y, slot));
  }
}

void SplineMedium::begin(const Medium& medium, const HeatingPlan& plan, Range layers,
                         const RankBoxes& footprint) {
  medium_ = &medium;
  plan_ = &plan;
  fitted_ = domain_.layers_around(layers, kSlabTaps / 2);
  has_mixed_layers_ = !layers.within(plan.layers_with(&SlabKinds::averaged)).empty();
  boxes_ =
      footprint.in_layers(domain_.layers_around(each_within(footprint.z, layers), kSlabTaps / 2));
  slots_ = domain_.slots_for(boxes_.z[domain_.split.z.mine], domain_.max_threads);
  for (Planes* field : {&log_extinction, &log_source, &sqrt_ordinary})
    field->allocate(domain_.with_halo(slots_));
  has_mixed_layers_
      ? migration_.begin_fetch(boxes_, {&log_extinction, &log_source, &sqrt_ordinary}, slots_)
      : migration_.begin_fetch(boxes_, {&log_extinction, &log_source}, slots_);
}

void SplineMedium::fit_and_send(Range own_layers) {
  const bool has_thin_slabs = !plan_->thin_gas().is_averaged();
  domain_.for_each_strip(own_layers.within(fitted_), [&](const Strip& strip) {
    const Index slot = slots_.of(strip.layer);
    if (has_thin_slabs || has_mixed_layers_) {
      domain_.kernels->cells.find_sqrt_ordinary(
          medium_->patch(strip.rows, strip.layer), plan_->thin_gas().log_extinction(strip.layer),
          sqrt_ordinary.at(domain_.grid.subdomain.x.begin, strip.rows.begin, slot));
    }
    fit_strip(strip, slot, has_thin_slabs);
    if (slots_.kept.contains(strip.layer)) note_extremes(strip, slot);
  });
  migration_.send(own_layers, domain_.threads);
}

void SplineMedium::receive() {
  migration_.receive(domain_.threads);
  domain_.halo.fill_vacuum(boxes_, {extinction_field(), source_field(), &sqrt_ordinary});
  fill_ghost_layers(boxes_);
  collect_extremes();
  add_extremes_of_arrivals();
  extremes_.add_vacuum(domain_.grid.sides);
}

void SplineMedium::add_extremes_of_arrivals() {
  const std::vector<Box> arrived = migration_.arrived();
  if (arrived.empty()) return;
  parallel_for(domain_.threads, slots_.kept, [&](Index k) {
    for (const Box& cells : arrived) {
      if (!cells.z.contains(k)) continue;
      const auto [min_chi, max_chi] = least_and_greatest(log_extinction, cells, k);
      const auto [min_source, max_source] = least_and_greatest(log_source, cells, k);
      extremes_.layers[k] = extremes_.layers[k].joined({min_chi, max_chi, min_source, max_source});
    }
  });
}

}  // namespace pretilt
