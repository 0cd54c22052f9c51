#include "parallel/domain/migration.hpp"

namespace pretilt {
namespace {

// One round travels while the next is packed.
constexpr Index kRounds = 4;

}  // namespace

void Migration::reserve(Index fields) {
  buffer_.reserve(fields * domain_.max_migrating_cells(), /*used_fraction=*/0);
}

Range Migration::own_layers_in(Index round) const {
  return domain_.grid.subdomain.z.part(round, std::ssize(rounds_));
}

FieldLayers Migration::layers() const {
  return
      [this](Index field, Index layer) { return LayerView::of(*fields_[field], slots_.of(layer)); };
}

void Migration::plan(const RankBoxes& boxes, Role sender, Halo::Fields fields,
                     const LayerSlots& slots) {
  const AxisSplit& z = domain_.split.z;
  const Index rounds = domain_.comm.size() == 1 ? 1 : kRounds;
  const auto in_round = [&](std::vector<Piece> all, Index round) {
    for (Piece& piece : all) {
      Range& layers = piece.cells.z;
      layers = layers.within(z.parts[z.part_with(layers.begin)].part(round, rounds));
    }
    std::erase_if(all, [](const Piece& piece) { return piece.cells.z.empty(); });
    return all;
  };
  fields_.clear();
  for (const Halo::Field& field : fields) fields_.push_back(field.planes);
  slots_ = slots;
  const std::vector<Piece> sent = domain_.halo.pieces(boxes, sender);
  const std::vector<Piece> received = domain_.halo.pieces(boxes, opposite(sender));
  rounds_.clear();
  Index cells = 0;
  for (Index round = 0; round < rounds; ++round) {
    cells +=
        rounds_
            .emplace_back(domain_.comm, in_round(sent, round), in_round(received, round), channel_)
            .buffer_cells();
  }
  buffer_.reserve(std::ssize(fields) * cells, /*used_fraction=*/0);
  for (float* free = buffer_.data(); Exchange & round : rounds_) {
    round.use_buffer(free, std::ssize(fields));
    free += std::ssize(fields) * round.buffer_cells();
    round.post_receives();
  }
}

void Migration::begin_fetch(const RankBoxes& boxes, Halo::Fields fields, const LayerSlots& slots) {
  plan(boxes, Role::kOwner, fields, slots);
}

void Migration::send(Range own_layers, int threads) {
  for (Index round = 0; round < std::ssize(rounds_); ++round) {
    const Range all = own_layers_in(round);
    if (all.within(own_layers).empty()) continue;
    rounds_[round].pack(layers(), threads, own_layers);
    if (all.end <= own_layers.end) rounds_[round].post_sends();
    rounds_[round].combine_local(layers(), layers(), {}, threads, own_layers);
  }
}

void Migration::receive(int threads) {
  for (Exchange& round : rounds_) {
    round.wait_for_receives();
    round.unpack(layers(), {}, threads);
  }
}

std::vector<Box> Migration::arrived() const {
  std::vector<Box> boxes;
  for (const Exchange& round : rounds_) {
    for (const Piece& piece : round.arriving()) boxes.push_back(piece.cells);
  }
  return boxes;
}

void Migration::send_to_owners(const RankBoxes& boxes, const Planes& field, const LayerSlots& slots,
                               int threads) {
  plan(boxes, Role::kUser, {&field}, slots);
  for (Exchange& round : rounds_) {
    round.pack(layers(), threads);
    round.post_sends();
  }
}

void Migration::add_arrivals(int threads, int max_threads, const LayerWork& use, Reversed odd) {
  const auto clear_spare_plane = [&](const Strip& strip) {
    if (!slots_.kept.contains(strip.layer))
      fields_.front()->fill(strip.rows, slots_.of(strip.layer), 0);
  };
  for (const Range chunk : domain_.own_chunks(max_threads)) {
    if (slots_.spare > 0)
      for_each_strip(threads, domain_.grid.subdomain.y, chunk, clear_spare_plane);
    for (Index round = 0; round < std::ssize(rounds_); ++round) {
      if (own_layers_in(round).within(chunk).empty()) continue;
      rounds_[round].combine_local(layers(), layers(), {Combine::kAdd, odd}, threads, chunk);
      rounds_[round].wait_for_receives();
      rounds_[round].unpack(layers(), {Combine::kAdd, odd}, threads, chunk);
    }
    use(chunk);
  }
}

void Migration::end() {
  for (Exchange& round : rounds_) round.wait_for_sends();
}

}  // namespace pretilt
