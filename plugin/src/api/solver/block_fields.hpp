// The fields of a host with many blocks. The solver sees their copies on this rank's part.
#pragma once

#include <functional>

#include "api/solver/bindings.hpp"
#include "parallel/blocks/mover.hpp"

namespace pretilt {

// Which inputs a computation reads.
enum class Inputs { kNone, kGas, kAlsoFlow };

inline bool is_read(int field, Inputs inputs) {
  const bool is_flow = field >= PRETILT_VELOCITY_X && field <= PRETILT_MICROTURBULENCE;
  return !is_output(field) && (inputs == Inputs::kAlsoFlow || (inputs == Inputs::kGas && !is_flow));
}

class BlockFields {
 public:
  BlockFields(OwnGrid grid, Communicator& comm) : mover_(std::move(grid), comm) {}

  const OwnGrid& grid() const { return mover_.grid(); }
  void set_blocks(std::vector<HostBlock> blocks) { mover_.set_blocks(std::move(blocks)); }
  // Binds the copy in `bindings`, which the other calls take to say what is still bound.
  void bind(int field, int band, const pretilt_array* arrays, Bindings& bindings);

  bool has_device_arrays(const Bindings& bindings) const;
  // In this call, the blocks' arrays are replace(field, the host's array).
  void replace_arrays(const Bindings& bindings, const Bindings::Replace& replace);

  bool is_unprepared(const Bindings& bindings, int threads) const;
  // Collective.
  void bring_in(const Bindings& bindings, Inputs inputs, bool must_prepare,
                const HostKernels& kernels, int threads);
  void send_out(const Bindings& bindings, int threads);

 private:
  Mover::Fields bound(const Bindings& bindings, const std::function<bool(int)>& is_wanted) const;
  Index max_at_once(const Bindings& bindings) const;

  struct BlockField : MovedField {
    std::vector<HostArray> given;
  };

  Mover mover_;
  std::map<std::pair<int, int>, BlockField> fields_;  // they keep their memory while unbound
};

}  // namespace pretilt
