#include "cpu/medium/log_planes.hpp"

#include <utility>

#include "scheme/plan/layer_rules.hpp"

namespace pretilt {

LogPlanes::LogPlanes(CpuDomain& domain, const Box& box)
    : domain_(domain),
      extremes_{std::vector<LayerExtremes>(domain.grid.nz),
                std::vector<double>(4 * domain.grid.nz)},
      own_strips_(domain.grid.subdomain.z.size() * Strip::count_in(domain.grid.subdomain.y)) {
  const double used = std::min(
      static_cast<double>(domain.grid.subdomain.z.size()) / static_cast<double>(box.z.size()), 1.0);
  for (Planes* field : {&log_extinction, &log_source}) field->allocate(box, used);
}

MediumPatch LogPlanes::patch(Range rows, Index layer) const {
  const Range columns = domain_.grid.subdomain.x;
  return {log_extinction.at(columns.begin, rows.begin, layer),
          log_source.at(columns.begin, rows.begin, layer),
          columns.size(),
          rows.size(),
          log_extinction.pitch(),
          log_extinction.plane_size()};
}

std::array<Index, kMaxTaps> LogPlanes::planes_of(const AxisWeights& along_z) const {
  std::array<Index, kMaxTaps> planes{};
  for (Index m = 0; m < kMaxTaps; ++m) {
    const Index layer = std::clamp<Index>(along_z.first + m, -1, domain_.grid.nz);
    planes[m] = (layer - along_z.first - along_z.own) * log_extinction.plane_size();
  }
  return planes;
}

void LogPlanes::fetch(const RankBoxes& boxes) const {
  domain_.halo.fetch(boxes, {extinction_field(), source_field()}, domain_.threads);
  fill_ghost_layers(boxes);
}

void LogPlanes::fill_ghost_layers(const RankBoxes& boxes) const {
  parallel_for(domain_.threads, {0, 4}, [&](Index job) {
    const Index ghost = job < 2 ? -1 : domain_.grid.nz;
    if (!boxes.z[domain_.split.z.mine].contains(ghost)) return;
    const Planes& field = job % 2 == 1 ? log_source : log_extinction;
    domain_.kernels->cells.fill_ghost_layer(field, ghost, ghost_rules(domain_.grid, ghost),
                                            /*is_source=*/job % 2 == 1);
  });
}

void LogPlanes::note_extremes(const Strip& strip, Index slot) {
  note_extremes(strip, domain_.kernels->cells.extremes(patch(strip.rows, slot)));
}

void LogPlanes::note_extremes(const Strip& strip, const LayerExtremes& found) {
  const Box& box = domain_.grid.subdomain;
  own_strips_[(strip.layer - box.z.begin) * Strip::count_in(box.y) + strip.number] = found;
}

void LogPlanes::collect_extremes() {
  const Box& box = domain_.grid.subdomain;
  std::vector<LayerExtremes>& layers = extremes_.layers;
  std::ranges::fill(layers, LayerExtremes{});
  for (Index i = 0; i < std::ssize(own_strips_); ++i) {
    LayerExtremes& layer = layers[box.z.begin + i / Strip::count_in(box.y)];
    layer = layer.joined(std::exchange(own_strips_[i], {}));
  }
}

void LogPlanes::reduce_extremes() {
  collect_extremes();
  extremes_.join_ranks(domain_);
}

}  // namespace pretilt
