#include "parallel/domain/halo.hpp"

namespace pretilt {

std::vector<Piece> Halo::pieces(const RankBoxes& boxes, Role role) const {
  std::vector<Piece> result;
  for (const RankCoordinates other : split_.peers(boxes, role)) {
    const Index peer = split_.rank_at(other);
    const auto [x, y, z] = role == Role::kUser ? split_.mine() : other;
    for (const Window& rows : boxes.y[y]) {
      for (const Window& columns : boxes.x[x]) {
        const auto add = [&](const Box& needed, const Box& owned, Reversed mirrored) {
          const Box used{needed.x.moved(columns.offset), needed.y.moved(rows.offset), needed.z};
          if (peer == comm_.rank() && used == owned) return;
          result.push_back({peer, role == Role::kUser ? used : owned, mirrored});
        };
        split_.for_each_overlap({columns.cells, rows.cells, boxes.z[z]},
                                split_.subdomain(role == Role::kUser ? other : split_.mine()), add);
      }
    }
  }
  return result;
}

std::vector<Box> Halo::in_vacuum(const RankBoxes& boxes) const {
  std::vector<Box> result;
  const auto for_each_gap = [](const AxisSplit& split, const Window& window, const auto& visit) {
    const RepeatedAxis axis = split.repeated();
    if (axis.side != Side::kVacuum) return;
    axis.for_each_image(window.cells, {axis.cells, axis.period()},
                        [&](Range gap, Range, bool) { visit(gap.moved(window.offset)); });
  };
  const Range z = boxes.z[split_.z.mine];
  for (const Window& rows : boxes.y[split_.y.mine]) {
    for (const Window& columns : boxes.x[split_.x.mine]) {
      for_each_gap(split_.x, columns, [&](Range x) {
        result.push_back({x, rows.cells.moved(rows.offset), z});
      });
      for_each_gap(split_.y, rows, [&](Range y) {
        result.push_back({columns.cells.moved(columns.offset), y, z});
      });
    }
  }
  return result;
}

void Halo::fill_vacuum(const RankBoxes& boxes, Fields fields) const {
  for (const Box& gap : in_vacuum(boxes)) {
    for (const auto& [field, value] : fields) {
      for (Index k = gap.z.begin; k < gap.z.end; ++k) {
        for (Index y = gap.y.begin; y < gap.y.end; ++y)
          std::fill_n(field->at(gap.x.begin, y, k), gap.x.size(), value);
      }
    }
  }
}

void Halo::exchange(const RankBoxes& boxes, Role sender, Fields fields, int threads) {
  Exchange plan(comm_, pieces(boxes, sender), pieces(boxes, opposite(sender)));
  reserve(std::ssize(fields) * plan.buffer_cells());
  const FieldLayers layers = [&](Index field, Index layer) {
    return LayerView::of(*fields.begin()[field].planes, layer);
  };
  plan.run(buffer_.data(), std::ssize(fields), layers, layers, threads,
           {sender == Role::kOwner ? Combine::kCopy : Combine::kAdd});
}

void Halo::fetch(const RankBoxes& boxes, Fields fields, int threads) {
  exchange(boxes, Role::kOwner, fields, threads);
  fill_vacuum(boxes, fields);
}

void Halo::add_to_owners(const RankBoxes& boxes, Fields fields, int threads) {
  exchange(boxes, Role::kUser, fields, threads);
}

}  // namespace pretilt
