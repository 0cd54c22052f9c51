// What the device back end needs of a GPU: memory, copies and launches, all on one stream.
// libpretilt_cuda implements it with CUDA, and emulated_device.cpp on the CPU.
#pragma once

#include <memory>
#include <optional>

#include "support/base/index.hpp"

namespace pretilt::device {

// The threads of a launch. Neighbours along x run together.
struct Extent {
  int x = 0, y = 1, z = 1;

  Index count() const { return Index{x} * y * z; }
};

inline Extent extent_of(const Box& box) {
  return {static_cast<int>(box.x.size()), static_cast<int>(box.y.size()),
          static_cast<int>(box.z.size())};
}

// Its functions throw on failure. Launches and uploads may return before they are done.
class Device {
 public:
  virtual ~Device() = default;

  // Each call of the library that uses the device lies between these. `stream` is the host's.
  virtual void begin(void* stream) = 0;
  virtual void end() noexcept = 0;

  // MPI may be handed memory that is for messages.
  virtual void* allocate(Index bytes, bool is_for_messages) = 0;
  virtual void release(void* memory) noexcept = 0;
  // The host's memory may be used again as soon as either returns.
  virtual void upload(void* to, const void* from, Index bytes) = 0;
  virtual void download(void* to, const void* from, Index bytes) = 0;
  // `kernel` is the place of the functor's type in kernels/all.hpp.
  virtual void launch(int kernel, const void* functor, Extent threads) = 0;
  virtual void synchronise() = 0;

  // Whether kernels, or else the CPU, can read this byte.
  virtual bool can_read(const void* address, bool by_kernels) = 0;
};

std::unique_ptr<Device> make_emulated_device(int threads);
// Loads libpretilt_cuda. Without a number it takes the calling thread's current GPU.
std::unique_ptr<Device> make_cuda_device(std::optional<int> number);

}  // namespace pretilt::device

// The one function of libpretilt_cuda. Both libraries must be of one release, since they share the
// kernels' layouts. A negative number takes the current GPU.
extern "C" pretilt::device::Device* pretilt_private_cuda_device(const char* version, int number);
