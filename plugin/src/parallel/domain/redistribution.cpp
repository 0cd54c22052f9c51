#include "parallel/domain/redistribution.hpp"

#include <vector>

namespace pretilt {

Exchange plan_redistribution(const Domain& domain, const Columns& margins,
                             const std::function<Box(RankCoordinates)>& owned,
                             const std::function<Columns(RankCoordinates, Index layer)>& needed) {
  Decomposition split = domain.split;
  for (Side* side : {&split.x.side, &split.y.side}) {
    if (*side == Side::kVacuum) *side = Side::kMirror;
  }
  const auto for_each_piece = [&](RankCoordinates sender, RankCoordinates receiver,
                                  const auto& visit) {
    const Box source = owned(sender);
    for (Index layer = source.z.begin; layer < source.z.end; ++layer) {
      const auto [x, y] = needed(receiver, layer);
      split.for_each_overlap({x, y, {layer, layer + 1}}, source, visit);
    }
  };
  RankBoxes bounds = domain.owned_columns(std::vector(split.z.count(), domain.grid.layers()));
  const auto widen = [](std::vector<Windows>& parts, Range margin) {
    for (Windows& own : parts)
      own[0].cells = {own[0].cells.begin + margin.begin, own[0].cells.end + margin.end};
  };
  widen(bounds.x, margins.x);
  widen(bounds.y, margins.y);
  std::vector<Piece> sent;
  for (const RankCoordinates peer : split.peers(bounds, Role::kOwner)) {
    for_each_piece(split.mine(), peer, [&](Box, Box owned_cells, Reversed) {
      sent.push_back({split.rank_at(peer), owned_cells});
    });
  }
  std::vector<Piece> received;
  for (const RankCoordinates peer : split.peers(bounds, Role::kUser)) {
    for_each_piece(peer, split.mine(), [&](Box cells, Box, Reversed mirrored) {
      received.push_back({split.rank_at(peer), cells, mirrored});
    });
  }
  return {domain.comm, sent, received};
}

Exchange plan_gather(const Domain& domain, const std::function<Box(RankCoordinates)>& owned) {
  const Columns all{{0, domain.grid.nx}, {0, domain.grid.ny}};
  return plan_redistribution(
      domain, {{-all.x.end, all.x.end}, {-all.y.end, all.y.end}}, owned,
      [&](RankCoordinates at, Index) { return domain.split.rank_at(at) == 0 ? all : Columns{}; });
}

void gather_layer(const Domain& domain, const Planes& field, Index layer, const Planes& whole,
                  const Buffer& scratch) {
  const auto owned = [&](RankCoordinates at) {
    const auto [x, y, z] = domain.split.subdomain(at);
    return Box{x, y, z.within({layer, layer + 1})};
  };
  const auto map = [&](Index, Index) { return LayerView::of(whole, whole.box().z.begin); };
  plan_gather(domain, owned).run(scratch.data(), 1, layers_of(field), map, 1);
}

}  // namespace pretilt
