// Brings a host's arrays to the processor that needs them, whichever holds them. Nothing here is
// collective, and all of it may throw.
#pragma once

#include <deque>

#include "device/runtime/stream.hpp"
#include "support/grid/host_kernels.hpp"

namespace pretilt::device {

// Packed floats, with x fastest.
inline FieldView packed_view(float* first, Extent cells) {
  return {first, cells.x, Index{cells.x} * cells.y};
}

class Staging {
 public:
  explicit Staging(Stream& stream) : stream_(stream) {}

  // Starts a call, since which the host's values may have changed.
  void begin(int threads, const HostKernels& kernels);
  // Throws unless the array lies where the host says.
  void check_place(const HostArray& array) const;

  // For kernels. An array on the host is copied once in a call. A null one gives a null view.
  ArrayView input(const HostArray* array);
  // The same into packed memory of the caller's.
  void upload(const HostArray& array, float* to);
  // Makes room for `store` and `copy_back`.
  void reserve_for(const HostArray& output);
  // `kernel` comes without its target.
  void store(StoreField kernel, const HostArray& output);

  // For the CPU: an array on the device as a copy that lasts for the call, with the same type and
  // unit. An output's values are left undefined. An array on the host is its own copy.
  HostArray on_host(const HostArray& array, bool is_output = false);
  // Writes the copies of all outputs to the device.
  void copy_back();

 private:
  struct OnDevice {
    std::optional<HostArray> of;
    Memory memory;
  };
  struct OnHost {
    std::optional<HostArray> output;
    std::vector<std::byte> values;
  };

  float* on_host_floats(Index count);

  Stream& stream_;
  int threads_ = 1;
  const HostKernels* kernels_ = nullptr;
  // The first so many of each are in use, and the rest keep their memory.
  std::deque<OnDevice> inputs_;
  std::deque<OnHost> copies_;
  std::size_t inputs_used_ = 0, copies_used_ = 0;
  Memory passing_;  // any one array on its way
  Buffer floats_;   // the same on the host
};

}  // namespace pretilt::device
