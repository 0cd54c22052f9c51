#include "parallel/domain/halo.hpp"

#include <array>

#include "parallel/domain/strips.hpp"

namespace pretilt {
namespace {

FieldLayers layers_in_slots(const Halo::Fields& fields, const LayerSlots& slots) {
  return [&](Index field, Index layer) {
    return LayerView::of(*fields.begin()[field].planes, slots.of(layer));
  };
}

// Round r takes the part of the buffer that round r - 2 has been sent from.
void start_round(std::vector<Exchange>& rounds, Index round, const FieldLayers& layers,
                 int threads) {
  if (round >= 2) rounds[round - 2].wait_for_sends();
  rounds[round].pack(layers, threads);
  rounds[round].post();
}

}  // namespace

// For an owner, the cells of its subdomain that lie in each rank's box. For a user, the cells of
// its box that each rank owns. Cells that need not move are left out.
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

// A round holds one part of each owner's layers. Even and odd rounds have a part of the buffer
// each.
std::vector<Exchange> Halo::plan_rounds(const RankBoxes& boxes, Role sender, Index fields,
                                        Index rounds) {
  const auto in_round = [&](std::vector<Piece> all, Index round) {
    for (Piece& piece : all) {
      Range& layers = piece.cells.z;
      layers = layers.within(split_.z.parts[split_.z.part_with(layers.begin)].part(round, rounds));
    }
    std::erase_if(all, [](const Piece& piece) { return piece.cells.z.empty(); });
    return all;
  };
  const std::vector<Piece> sent = pieces(boxes, sender);
  const std::vector<Piece> received =
      pieces(boxes, sender == Role::kOwner ? Role::kUser : Role::kOwner);
  std::vector<Exchange> plans;
  std::array<Index, 2> floats{};
  for (Index round = 0; round < rounds; ++round) {
    plans.emplace_back(comm_, in_round(sent, round), in_round(received, round));
    floats[round % 2] = std::max(floats[round % 2], fields * plans.back().buffer_cells());
  }
  buffer_.reserve(floats[0] + floats[1], /*used_fraction=*/0);
  for (Index round = 0; round < rounds; ++round)
    plans[round].use_buffer(buffer_.data() + round % 2 * floats[0], fields);
  return plans;
}

void Halo::reserve(const RankBoxes& columns, Index planes) {
  if (comm_.size() == 1) return;
  for (const Role role : {Role::kUser, Role::kOwner}) {
    // The subdomain's own columns travel when its layers migrate to another z group.
    const Box own = split_.subdomain(split_.mine());
    Index count = own.x.size() * own.y.size();
    for (const Piece& piece : pieces(columns.in_layers(split_.z.parts), role))
      count += piece.cells.x.size() * piece.cells.y.size();
    buffer_.reserve(2 * count * planes, /*used_fraction=*/0);
  }
}

void Halo::fetch(const RankBoxes& boxes, Fields fields, int threads, const LayerSlots& slots,
                 const Work& make) {
  std::vector<Exchange> rounds = plan_rounds(boxes, Role::kOwner, std::ssize(fields), slots.rounds);
  const FieldLayers layers = layers_in_slots(fields, slots);
  for (Index round = 0; round <= slots.rounds; ++round) {
    if (round < slots.rounds) {
      if (make) make(split_.z.parts[split_.z.mine].part(round, slots.rounds));
      start_round(rounds, round, layers, threads);
      rounds[round].combine_local(layers, layers, {}, threads);
    }
    if (round == 0) continue;
    rounds[round - 1].wait_for_receives();
    rounds[round - 1].unpack(layers, {}, threads);
  }
  fill_vacuum(boxes, fields);
  for (Exchange& round : rounds) round.wait_for_sends();
}

void Halo::add_to_owners(const RankBoxes& boxes, Fields fields, int threads,
                         const LayerSlots& slots, const Work& use, Reversed odd) {
  std::vector<Exchange> rounds = plan_rounds(boxes, Role::kUser, std::ssize(fields), slots.rounds);
  const FieldLayers layers = layers_in_slots(fields, slots);
  const Box own = split_.subdomain(split_.mine());
  const auto clear_spare_plane = [&](const Strip& strip) {
    if (slots.kept.contains(strip.layer)) return;
    for (const Field& field : fields) field.planes->fill(strip.rows, slots.of(strip.layer), 0);
  };
  start_round(rounds, 0, layers, threads);
  for (Index round = 0; round < slots.rounds; ++round) {
    const Range own_layers = own.z.part(round, slots.rounds);
    if (round + 1 < slots.rounds) start_round(rounds, round + 1, layers, threads);
    if (slots.spare > 0) for_each_strip(threads, own.y, own_layers, clear_spare_plane);
    rounds[round].combine_local(layers, layers, {Combine::kAdd, odd}, threads);
    rounds[round].wait_for_receives();
    rounds[round].unpack(layers, {Combine::kAdd, odd}, threads);
    if (use) use(own_layers);
  }
  for (Exchange& round : rounds) round.wait_for_sends();
}

}  // namespace pretilt
