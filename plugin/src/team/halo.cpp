#include "team/halo.hpp"

#include <utility>

#include "base/parallel.hpp"

namespace pretilt {
namespace {

// A halo in x has many short rows, each in lines of its own. They are fetched this far ahead.
constexpr Index kRowsAhead = 16;

void copy_or_add(const float* from, float* to, Index count, bool add) {
  if (add) {
#pragma omp simd
    for (Index i = 0; i < count; ++i) to[i] += from[i];
  } else if (count == 1) {
    *to = *from;
  } else {
    std::copy_n(from, count, to);
  }
}

}  // namespace

Index Halo::Overlap::cells() const {
  const auto length = [](const std::vector<Run>& runs) {
    Index sum = 0;
    for (const Run& run : runs) sum += run.size;
    return sum;
  };
  return length(x) * length(y) * z.size();
}

// What this rank shares with each peer, when it holds the wider box or the owned block.
std::vector<Halo::Overlap> Halo::overlaps(const Demand& demand, Side my_side) const {
  using RunsByPart = std::vector<std::pair<Index, std::vector<Run>>>;
  const auto along = [&](const AxisSplit& axis, const std::vector<Range>& wider, bool periodic) {
    RunsByPart result;
    for (Index part = 0; part < axis.count(); ++part) {
      const Range wanted = wider[my_side == Side::kWider ? axis.mine : part];
      const Range owned = axis.parts[my_side == Side::kWider ? part : axis.mine];
      const Index period = axis.cells();
      const Range shifts =
          periodic ? Range{wanted.begin - wrap(wanted.begin, period), wanted.end} : Range{0, 1};
      std::vector<Run> runs;
      for (Index shift = shifts.begin; shift < shifts.end; shift += period) {
        const Range shared = wanted.within({owned.begin + shift, owned.end + shift});
        if (!shared.empty()) runs.push_back({shared.begin, shared.begin - shift, shared.size()});
      }
      if (!runs.empty()) result.emplace_back(part, std::move(runs));
    }
    return result;
  };
  const RunsByPart in_x = along(split_.x, demand.x, true);
  const RunsByPart in_y = along(split_.y, demand.y, true);
  std::vector<Overlap> result;
  for (const auto& [level, z] : along(split_.z, demand.z, false)) {
    for (const auto& [part_y, y] : in_y) {
      for (const auto& [part_x, x] : in_x) {
        result.push_back(
            {split_.rank_at(part_x, part_y, level), x, y, {z[0].begin, z[0].begin + z[0].size}});
      }
    }
  }
  return result;
}

std::vector<Halo::Overlap> Halo::messages(const Demand& demand, Side my_side, Index fields,
                                          Buffer& buffer) {
  std::vector<Overlap> result = overlaps(demand, my_side);
  const auto floats_in = [&](const Overlap& overlap) {
    return overlap.peer == team_.rank() ? 0 : overlap.cells() * fields;
  };
  Index floats = 0;
  for (const Overlap& overlap : result) floats += floats_in(overlap);
  buffer.reserve(floats);
  float* next = buffer.data();
  for (Overlap& overlap : result) {
    overlap.message = {next, next + floats_in(overlap)};
    next += overlap.message.size();
  }
  return result;
}

void Halo::reserve(const Demand& widest, Index fields) {
  for (const Side side : {Side::kWider, Side::kOwned}) {
    for (Buffer* buffer : {&outgoing_, &incoming_}) messages(widest, side, fields, *buffer);
  }
}

// Calls visit(cells, their place in the message, count). The order is fixed, so that sums repeat.
template <class Visit>
void Halo::visit_rows(const std::vector<Overlap>& messages, Fields fields, Side side, Index layer,
                      const Visit& visit) {
  const auto start = side == Side::kWider ? &Run::begin : &Run::owned;
  for (const Overlap& overlap : messages) {
    if (overlap.message.empty() || !overlap.z.contains(layer)) continue;
    const Index per_layer = std::ssize(overlap.message) / overlap.z.size();
    float* packed = &overlap.message[per_layer * (layer - overlap.z.begin)];
    for (const Planes* field : fields) {
      for (const Run& y : overlap.y) {
        for (const Run& x : overlap.x) {
          const Index pitch = field->pitch();
          const Index count = x.size;
          float* row = field->at(x.*start, y.*start, layer);
          for (Index left = y.size; left > 0; --left, row += pitch, packed += count) {
            prefetch(row + kRowsAhead * pitch);
            prefetch(row + kRowsAhead * pitch + count - 1);
            visit(row, packed, count);
          }
        }
      }
    }
  }
}

void Halo::copy_locally(const Overlap& overlap, const Planes& field, Side sender, Index layer) {
  const bool folding = sender == Side::kWider;
  for (const Run& y : overlap.y) {
    for (const Run& x : overlap.x) {
      if (x.begin == x.owned && y.begin == y.owned) continue;
      for (Index j = 0; j < y.size; ++j) {
        float* const wider = field.at(x.begin, y.begin + j, layer);
        float* const owned = field.at(x.owned, y.owned + j, layer);
        copy_or_add(folding ? wider : owned, folding ? owned : wider, x.size, folding);
      }
    }
  }
}

void Halo::transfer(const std::vector<Overlap>& sources, const std::vector<Overlap>& targets) {
  Team::Pending pending;
  for (const auto& [peer, x, y, z, message] : sources) {
    if (message.empty()) continue;
    team_.receive(peer, Channel::kHalo, message.data(), std::ssize(message), pending);
  }
  for (const auto& [peer, x, y, z, message] : targets) {
    if (message.empty()) continue;
    team_.send(peer, Channel::kHalo, message.data(), std::ssize(message), pending);
  }
  team_.wait(pending);
}

void Halo::exchange(const Demand& demand, Fields fields, Side sender, int threads,
                    const Meanwhile& work) {
  const Side receiver = sender == Side::kWider ? Side::kOwned : Side::kWider;
  const std::vector<Overlap> sources = messages(demand, receiver, std::ssize(fields), incoming_);
  const std::vector<Overlap> targets = messages(demand, sender, std::ssize(fields), outgoing_);
  const Range own = split_.z.parts[split_.z.mine];
  const Range wider = demand.z[split_.z.mine].empty() ? own : demand.z[split_.z.mine];
  const Range layers{std::min(own.begin, wider.begin), std::max(own.end, wider.end)};
  const auto wrap_around = [&](Index k) {
    for (const Overlap& overlap : sources) {
      if (!overlap.message.empty() || !overlap.z.contains(k)) continue;
      for (const Planes* field : fields) copy_locally(overlap, *field, sender, k);
    }
  };
  const auto pack = [&](Index k) {
    if (work.before && own.contains(k)) {
      work.before(k);
      wrap_around(k);
    }
    visit_rows(targets, fields, sender, k, [](const float* row, float* packed, Index count) {
      copy_or_add(row, packed, count, false);
    });
  };
  const auto unpack = [&](Index k) {
    if (!work.before) wrap_around(k);
    visit_rows(sources, fields, receiver, k, [&](float* row, const float* packed, Index count) {
      copy_or_add(packed, row, count, receiver == Side::kOwned);
    });
    if (work.after && own.contains(k)) work.after(k);
  };

  if (work.before || team_.size() > 1) parallel_for(threads, layers, pack);
  transfer(sources, targets);
  for (const Range part : {Range{layers.begin, own.begin}, Range{own.end, layers.end}, own}) {
    if (!part.empty()) parallel_for(threads, part, unpack);
  }
}

void Halo::fetch(const Demand& demand, Fields fields, int threads, const Meanwhile& work) {
  exchange(demand, fields, Side::kOwned, threads, work);
}

void Halo::fold(const Demand& demand, Fields fields, int threads, const Meanwhile& work) {
  exchange(demand, fields, Side::kWider, threads, work);
}

}  // namespace pretilt
