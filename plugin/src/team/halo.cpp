#include "team/halo.hpp"

#include "base/parallel.hpp"

namespace pretilt {
namespace {

void copy_or_add(const float* from, float* to, Index count, bool add) {
  if (!add) {
    std::copy_n(from, count, to);
    return;
  }
#pragma omp simd
  for (Index i = 0; i < count; ++i) to[i] += from[i];
}

}  // namespace

Index Halo::Overlap::cells() const {
  Index product = 1;
  for (const auto* runs : {&x, &y, &z}) {
    Index sum = 0;
    for (const Run& run : *runs) sum += run.size;
    product *= sum;
  }
  return product;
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
        result.push_back({split_.rank_at(part_x, part_y, level), x, y, z});
      }
    }
  }
  return result;
}

void Halo::reserve(const Demand& widest, Index fields) {
  for (const Side side : {Side::kWider, Side::kOwned}) {
    Index cells = 0;
    for (const Overlap& overlap : overlaps(widest, side)) {
      if (overlap.peer != team_.rank()) cells += overlap.cells();
    }
    outgoing_.reserve(cells * fields);
    incoming_.reserve(cells * fields);
  }
}

template <class Visit>
void Halo::visit_rows(const Overlap& overlap, Fields fields, Side side, const Visit& visit) {
  const auto start = side == Side::kWider ? &Run::begin : &Run::owned;
  for (const Planes* field : fields) {
    const Run& z = overlap.z.front();
    for (Index k = z.begin; k < z.begin + z.size; ++k) {
      for (const Run& y : overlap.y) {
        for (Index j = y.*start; j < y.*start + y.size; ++j) {
          for (const Run& x : overlap.x) visit(field->at(x.*start, j, k), x.size);
        }
      }
    }
  }
}

void Halo::copy_locally(const Overlap& overlap, const Planes& field, Side sender, int threads) {
  const bool folding = sender == Side::kWider;
  const Run& z = overlap.z.front();
  parallel_for(threads, {z.begin, z.begin + z.size}, [&](Index k) {
    for (const Run& y : overlap.y) {
      for (const Run& x : overlap.x) {
        if (x.begin == x.owned && y.begin == y.owned) continue;
        for (Index j = 0; j < y.size; ++j) {
          float* const wider = field.at(x.begin, y.begin + j, k);
          float* const owned = field.at(x.owned, y.owned + j, k);
          copy_or_add(folding ? wider : owned, folding ? owned : wider, x.size, folding);
        }
      }
    }
  });
}

void Halo::exchange(const Demand& demand, Fields fields, Side sender, int threads) {
  const Side receiver = sender == Side::kWider ? Side::kOwned : Side::kWider;
  const std::vector<Overlap> sources = overlaps(demand, receiver);
  std::vector<Team::Request> requests;

  float* next = incoming_.data();
  for (const Overlap& source : sources) {
    if (source.peer == team_.rank()) continue;
    const Index count = source.cells() * std::ssize(fields);
    requests.push_back(team_.receive(source.peer, Channel::kHalo, next, count));
    next += count;
  }
  next = outgoing_.data();
  for (const Overlap& target : overlaps(demand, sender)) {
    if (target.peer == team_.rank()) {
      for (const Planes* field : fields) copy_locally(target, *field, sender, threads);
      continue;
    }
    const float* const message = next;
    visit_rows(target, fields, sender,
               [&](const float* row, Index count) { next = std::copy_n(row, count, next); });
    requests.push_back(team_.send(target.peer, Channel::kHalo, message, next - message));
  }
  for (const Team::Request request : requests) team_.wait(request);

  // Unpacking in a fixed order makes the sums repeat from run to run.
  next = incoming_.data();
  for (const Overlap& source : sources) {
    if (source.peer == team_.rank()) continue;
    visit_rows(source, fields, receiver, [&](float* row, Index count) {
      copy_or_add(next, row, count, receiver == Side::kOwned);
      next += count;
    });
  }
}

void Halo::fetch(const Demand& demand, Fields fields, int threads) {
  exchange(demand, fields, Side::kOwned, threads);
}

void Halo::fold(const Demand& demand, Fields fields, int threads) {
  exchange(demand, fields, Side::kWider, threads);
}

}  // namespace pretilt
