#include "observe/rays/pixel_exchange.hpp"

#include <algorithm>
#include <functional>

namespace pretilt {
namespace {

// Each plane of `maps` travels as one field.
FieldLayers planes_of(const Planes& maps) {
  return [&maps](Index plane, Index) { return LayerView::of(maps, plane); };
}

Exchange plan_for(const Domain& domain, bool gather) {
  const auto solved = [&](RankCoordinates rank) {
    const auto [x, y] = pixels_of(domain.split, rank);
    return Box{x, y, {0, 1}};
  };
  if (gather) return plan_gather(domain, solved);
  // The ranks above one another all get the pixels that they have divided.
  const Decomposition& split = domain.split;
  const Box mine = solved(split.mine());
  std::vector<Piece> sent;
  std::vector<Piece> received;
  for (Index z = 0; z < split.z.count(); ++z) {
    const RankCoordinates peer{split.x.mine, split.y.mine, z};
    if (mine.cells() > 0) sent.push_back({split.rank_at(peer), mine});
    if (solved(peer).cells() > 0) received.push_back({split.rank_at(peer), solved(peer)});
  }
  return {domain.comm, sent, received};
}

}  // namespace

PixelExchange::PixelExchange(const CpuDomain& domain, bool gather, Index wavelengths)
    : domain_(domain),
      planes_together_(std::min<Index>(wavelengths, 8)),
      exchange_(plan_for(domain, gather)) {
  messages_.reserve(planes_together_ * exchange_.buffer_cells());
  const auto [x, y] = pixels_of(domain.split, domain.split.mine());
  sent_.allocate({x, y, {0, planes_together_}});
  const Box all =
      domain.comm.rank() == 0 ? Box{{0, domain.grid.nx}, {0, domain.grid.ny}, {}} : Box{};
  const Box& arriving = gather ? all : domain.grid.subdomain;
  arrived_.allocate({arriving.x, arriving.y, {0, planes_together_}});
}

void PixelExchange::write(const Planes* solved, const std::optional<Planes>& unknown,
                          Range wavelengths, const std::optional<HostArray>& target) {
  for (Index first = wavelengths.begin; first < wavelengths.end; first += planes_together_) {
    const Range part = wavelengths.within({first, first + planes_together_});
    // All maps on the rank's pixels have one layout.
    const Index size = sent_.pitch() * sent_.box().y.size();
    for (Index plane = 0; plane < part.size(); ++plane) {
      float* const values = sent_.plane(plane);
      if (solved == nullptr) {
        std::fill_n(values, size, 0.0F);
      } else {
        std::copy_n(solved->plane(solved->box().z.begin + first - wavelengths.begin + plane), size,
                    values);
      }
      if (unknown)
        std::transform(values, values + size, unknown->plane(unknown->box().z.begin), values,
                       std::plus());
    }
    exchange_.run(messages_.data(), part.size(), planes_of(sent_), planes_of(arrived_), 1);
    if (target) target->layers(part).write(arrived_, domain_.threads);
  }
}

}  // namespace pretilt
