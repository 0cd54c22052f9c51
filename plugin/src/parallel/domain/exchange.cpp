#include "parallel/domain/exchange.hpp"

#include <algorithm>
#include <utility>

#include "support/base/parallel.hpp"

namespace pretilt {
namespace {

// A halo in x has many short rows, each in cache lines of its own. They are fetched this far ahead.
constexpr Index kRowsAhead = 16;

// Threads that finish early take jobs from the others, so each thread's layers are cut up.
constexpr Index kJobsPerThread = 8;

// Goes through all fields of the pieces, in the layers `among`. `visitor_for(field, layer)` returns
// a function, which is called with each piece's number and some of its cells in that layer. One
// thread visits all pieces that hold a cell, in their order. Threads divide y, as in
// for_each_strip.
template <class VisitorFor>
void for_each_piece(const std::vector<Piece>& pieces, Index fields, Range among, int threads,
                    const VisitorFor& visitor_for) {
  if (pieces.empty()) return;
  Box all = pieces.front().cells;
  for (const Piece& piece : pieces)
    all = {all.x, hull(all.y, piece.cells.y), hull(all.z, piece.cells.z)};
  all.z = all.z.within(among);
  if (all.z.empty()) return;
  const Index jobs_in_z = threads == 1 ? 1 : kJobsPerThread;
  parallel_for(threads, {0, threads * jobs_in_z}, [&](Index job) {
    const Range rows = all.y.part(job / jobs_in_z, threads);
    const Range layers = all.z.part(job % jobs_in_z, jobs_in_z);
    // Successive pieces with the same layers are visited layer by layer, as they share cache lines.
    for (Index first = 0, end = 0; first < std::ssize(pieces); first = end) {
      const Range z = pieces[first].cells.z;
      while (end < std::ssize(pieces) && pieces[end].cells.z == z) ++end;
      for (Index layer = z.within(layers).begin; layer < z.within(layers).end; ++layer) {
        for (Index field = 0; field < fields; ++field) {
          const auto visit = visitor_for(field, layer);
          for (Index i = first; i < end; ++i) {
            const Box part{pieces[i].cells.x, pieces[i].cells.y.within(rows), {layer, layer + 1}};
            if (!part.y.empty()) visit(i, part);
          }
        }
      }
    }
  });
}

// `sent` holds all of the piece's cells in the layer of `part`, as their sender has them.
void take_part(PackedCells sent, const Piece& piece, const Box& part, PackedCells to,
               Arrival arrival) {
  const Range rows = piece.cells.y;
  const auto [in_x, in_y] = piece.mirrored;
  const PackedCells from{
      sent.row(in_y ? rows.end - 1 - part.y.begin : part.y.begin - rows.begin, 0),
      in_y ? -sent.row_pitch : sent.row_pitch, 0};
  const float sign = arrival.odd.sign_in(piece.mirrored);
  if (!in_x && sign > 0) return combine_cells(from, to, part, arrival.combine);
  const Index width = part.x.size();
  const bool adds = arrival.combine == Combine::kAdd;
  for (Index y = 0; y < part.y.size(); ++y) {
    const float* const source = from.row(y, 0);
    float* const target = to.row(y, 0);
    for (Index i = 0; i < width; i += kPack) {
      prefetch(from.row(y + kRowsAhead / 2, 0) + i);
      prefetch(to.row(y + kRowsAhead / 2, 0) + i);
    }
    const auto take = [&](const auto& source_of) {
      if (adds) {  // NOLINT(bugprone-branch-clone): it cannot see into OpenMP's loops
#pragma omp simd
        for (Index i = 0; i < width; ++i) target[i] += sign * source_of(i);
      } else {
#pragma omp simd
        for (Index i = 0; i < width; ++i) target[i] = sign * source_of(i);
      }
    };
    in_x ? take([&](Index i) { return source[width - 1 - i]; })
         : take([&](Index i) { return source[i]; });
  }
}

}  // namespace

void combine_cells(PackedCells from, PackedCells to, const Box& size, Combine combine) {
  const Index width = size.x.size();
  const PackedCells& sparser = from.row_pitch > to.row_pitch ? from : to;
  for (Index z = 0; z < size.z.size(); ++z) {
    for (Index y = 0; y < size.y.size(); ++y) {
      prefetch(sparser.row(y + kRowsAhead, z));
      prefetch(sparser.row(y + kRowsAhead, z) + width - 1);
      const float* const source = from.row(y, z);
      float* const target = to.row(y, z);
      if (combine == Combine::kAdd) {
#pragma omp simd
        for (Index i = 0; i < width; ++i) target[i] += source[i];
      } else if (width == 1) {
        *target = *source;
      } else {
        std::copy_n(source, width, target);
      }
    }
  }
}

Exchange::Side::Side(const std::vector<Piece>& pieces, Index own_rank) {
  for (const Piece& piece : pieces) (piece.peer == own_rank ? local : remote).push_back(piece);
  for (Piece& piece : remote) {
    Range& message = messages[piece.peer];
    piece.offset = std::exchange(message.end, message.end + piece.cells.cells());
  }
  for (auto& [peer, message] : messages) {
    message = {cells, cells + message.size()};
    cells = message.end;
  }
  for (Piece& piece : remote) piece.offset += messages[piece.peer].begin;
}

Exchange::Exchange(Communicator& comm, const std::vector<Piece>& sent,
                   const std::vector<Piece>& received, Channel channel)
    : comm_(comm), channel_(channel), sent_(sent, comm.rank()), received_(received, comm.rank()) {}

void Exchange::run(float* buffer, Index fields, const FieldLayers& from, const FieldLayers& to,
                   int threads, Arrival arrival) {
  use_buffer(buffer, fields);
  pack(from, threads);
  post();
  combine_local(from, to, arrival, threads);
  wait_for_receives();
  unpack(to, arrival, threads);
  wait_for_sends();
}

void Exchange::use_buffer(float* buffer, Index fields) {
  fields_ = fields;
  sent_.buffer = buffer;
  received_.buffer = buffer + fields * sent_.cells;
}

void Exchange::pack(const FieldLayers& from, int threads, Range layers) const {
  for_each_piece(sent_.remote, fields_, layers, threads, [&](Index field, Index layer) {
    return [this, field, source = from(field, layer)](Index i, const Box& part) {
      combine_cells(source.at(part.x.begin, part.y.begin),
                    outgoing(i, field).from(sent_.remote[i].cells, part), part, Combine::kCopy);
    };
  });
}

void Exchange::post_receives() {
  for (const auto& [peer, cells] : received_.messages) {
    comm_.receive(peer, channel_, received_.buffer + fields_ * cells.begin, fields_ * cells.size(),
                  received_.pending);
  }
}

void Exchange::post_sends() {
  for (const auto& [peer, cells] : sent_.messages) {
    comm_.send(peer, channel_, sent_.buffer + fields_ * cells.begin, fields_ * cells.size(),
               sent_.pending);
  }
}

// A local piece stays in its layers.
void Exchange::combine_local(const FieldLayers& from, const FieldLayers& to, Arrival arrival,
                             int threads, Range layers) const {
  for_each_piece(received_.local, fields_, layers, threads, [&](Index field, Index layer) {
    return [this, arrival, source = from(field, layer), target = to(field, layer)](
               Index i, const Box& part) {
      const Box& origin = sent_.local[i].cells;
      take_part(source.at(origin.x.begin, origin.y.begin), received_.local[i], part,
                target.at(part.x.begin, part.y.begin), arrival);
    };
  });
}

void Exchange::unpack(const FieldLayers& to, Arrival arrival, int threads, Range layers) const {
  for_each_piece(received_.remote, fields_, layers, threads, [&](Index field, Index layer) {
    return [this, field, arrival, target = to(field, layer)](Index i, const Box& part) {
      const Box& all = received_.remote[i].cells;
      take_part(incoming(i, field).from(all, {all.x, all.y, part.z}), received_.remote[i], part,
                target.at(part.x.begin, part.y.begin), arrival);
    };
  });
}

}  // namespace pretilt
