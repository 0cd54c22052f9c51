#include "parallel/domain/redistribution.hpp"

#include <vector>

namespace pretilt {
namespace {

// The parts whose cells, with this margin, may meet this rank's or their mirror image.
std::vector<Index> users_along(const AxisSplit& axis, Range margin) {
  const auto reaching = [&](Range cells) {
    return Range{cells.begin - margin.end, cells.end - margin.begin};
  };
  const Range own = axis.parts[axis.mine];
  return axis.parts_under(
      {reaching(own), axis.side == Side::kMirror ? reaching({-own.end, -own.begin}) : Range{}});
}

}  // namespace

// Both ends list their pieces layer by layer.
Exchange plan_redistribution(const Domain& domain, Range layers,
                             const std::function<Columns(Index layer)>& margins,
                             const std::function<Columns(RankCoordinates, Index layer)>& needed) {
  Decomposition split = domain.split;
  for (Side* side : {&split.x.side, &split.y.side}) {
    if (*side == Side::kVacuum) *side = Side::kMirror;
  }
  std::vector<Piece> sent;
  std::vector<Piece> received;
  for (Index layer = layers.begin; layer < layers.end; ++layer) {
    const auto for_each_piece = [&](RankCoordinates owner, Columns columns, const auto& visit) {
      const Range z{layer, layer + 1};
      split.for_each_overlap({columns.x, columns.y, z},
                             {split.x.parts[owner.x], split.y.parts[owner.y], z}, visit);
    };
    const Index owning_group = split.z.part_with(std::clamp<Index>(layer, 0, domain.grid.nz - 1));
    const Columns wanted = needed(split.mine(), layer);
    for (const Index y : split.y.parts_under({wanted.y})) {
      for (const Index x : split.x.parts_under({wanted.x})) {
        for_each_piece({x, y, owning_group}, wanted, [&](Box cells, Box, Reversed mirrored) {
          received.push_back({split.rank_at(x, y, owning_group), cells, mirrored});
        });
      }
    }
    if (owning_group != split.z.mine) continue;
    const Columns margin = margins(layer);
    for (const Index y : users_along(split.y, margin.y)) {
      for (const Index x : users_along(split.x, margin.x)) {
        for (Index z = 0; z < split.z.count(); ++z) {
          for_each_piece(split.mine(), needed({x, y, z}, layer), [&](Box, Box cells, Reversed) {
            sent.push_back({split.rank_at(x, y, z), cells});
          });
        }
      }
    }
  }
  return {domain.comm, sent, received};
}

Exchange plan_gather(const Domain& domain, const std::function<Box(RankCoordinates)>& owned) {
  const Decomposition& split = domain.split;
  const auto add = [&](std::vector<Piece>& pieces, Index peer, RankCoordinates owner) {
    if (const Box cells = owned(owner); cells.cells() > 0) pieces.push_back({peer, cells});
  };
  std::vector<Piece> sent;
  add(sent, 0, split.mine());
  std::vector<Piece> received;
  for (Index z = 0; domain.comm.rank() == 0 && z < split.z.count(); ++z) {
    for (Index y = 0; y < split.y.count(); ++y) {
      for (Index x = 0; x < split.x.count(); ++x) add(received, split.rank_at(x, y, z), {x, y, z});
    }
  }
  return {domain.comm, sent, received};
}

}  // namespace pretilt
