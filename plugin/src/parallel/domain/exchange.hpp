// The one way in which cells move between ranks. Halos, gathers, the host's blocks and the
// multigrid differ only in the pieces that they list.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "parallel/domain/communicator.hpp"
#include "support/grid/host_array.hpp"
#include "support/grid/planes.hpp"

namespace pretilt {

// The smallest range that holds both.
inline Range hull(Range a, Range b) { return {std::min(a.begin, b.begin), std::max(a.end, b.end)}; }

// A box of cells that goes to a peer or comes from it, in the indices of this rank's fields.
struct Piece {
  Index peer;
  Box cells;
  Reversed mirrored{};  // they arrive as a mirror image of the cells that were sent
  Index offset = 0;     // in the message buffer, in cells; the Exchange sets it
};

// The memory of one layer of a field, whose first cell has the indices (x, y).
struct LayerView {
  float* first;
  Index x, y, pitch;

  static LayerView of(const Planes& field, Index layer) {
    return {field.plane(layer), field.box().x.begin, field.box().y.begin, field.pitch()};
  }
  PackedCells at(Index i, Index j) const { return {first + (j - y) * pitch + (i - x), pitch, 0}; }
};

// Finds a layer of one of the fields that travel together. The fields are numbered from 0.
using FieldLayers = std::function<LayerView(Index field, Index layer)>;

inline FieldLayers layers_of(const Planes& field) {
  return [&field](Index, Index layer) { return LayerView::of(field, layer); };
}

enum class Combine { kCopy, kAdd };

// Copies or adds as many cells as `size` has.
void combine_cells(PackedCells from, PackedCells to, const Box& size, Combine combine);

// What is done with the cells that arrive. A field changes its sign in a mirror along the axes
// `odd`.
struct Arrival {
  Combine combine = Combine::kCopy;
  Reversed odd{};
};

// A plan for one message to each peer and one from each. Both ends must list the pieces that pass
// between them in the same order. Pieces that a rank sends to itself need no message. Pieces are
// added in the order of their list, so sums do not depend on the threads.
class Exchange {
 public:
  Exchange(Communicator& comm, const std::vector<Piece>& sent, const std::vector<Piece>& received,
           Channel channel = Channel::kHalo);

  // The size of the buffer for all messages, in floats for each field.
  Index buffer_cells() const { return sent_.cells + received_.cells; }

  // Collective among the peers. Takes all of the steps below.
  void run(float* buffer, Index fields, const FieldLayers& from, const FieldLayers& to, int threads,
           Arrival arrival = {});

  // The steps, for callers that do other work while the messages travel. Some may be taken for a
  // few layers at a time.
  static constexpr Range kAllLayers{-(Index{1} << 40), Index{1} << 40};
  void use_buffer(float* buffer, Index fields);
  void pack(const FieldLayers& from, int threads, Range layers = kAllLayers) const;
  void post_receives();
  void post_sends();
  void post() {
    post_receives();
    post_sends();
  }
  void combine_local(const FieldLayers& from, const FieldLayers& to, Arrival arrival, int threads,
                     Range layers = kAllLayers) const;
  void wait_for_receives() { comm_.wait(received_.pending); }
  void unpack(const FieldLayers& to, Arrival arrival, int threads, Range layers = kAllLayers) const;
  void wait_for_sends() { comm_.wait(sent_.pending); }

  const std::vector<Piece>& arriving() const { return received_.remote; }
  // A piece's place in its message, for callers that pack or unpack it themselves. `piece` counts
  // the pieces of other ranks only.
  PackedCells outgoing(Index piece, Index field) const {
    return in_message(sent_, sent_.remote[piece], field);
  }
  PackedCells incoming(Index piece, Index field) const {
    return in_message(received_, received_.remote[piece], field);
  }

 private:
  struct Side {
    Side(const std::vector<Piece>& pieces, Index own_rank);

    std::vector<Piece> local, remote;
    std::map<Index, Range> messages;  // by peer: its cells in the buffer
    Index cells = 0;
    float* buffer = nullptr;
    Communicator::Pending pending;
  };

  PackedCells in_message(const Side& side, const Piece& piece, Index field) const {
    return PackedCells::of(side.buffer + fields_ * piece.offset + field * piece.cells.cells(),
                           piece.cells);
  }

  Communicator& comm_;
  Channel channel_;
  Side sent_, received_;
  Index fields_ = 0;
};

}  // namespace pretilt
