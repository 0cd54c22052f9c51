// Runs the device's kernels on the CPU, so that they can be tested without a GPU. It is as
// unforgiving as a GPU: work is put off until it is waited for, its threads run in shuffled order,
// new memory holds NaN, and other code that touches that memory crashes.
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <functional>
#include <map>
#include <numeric>
#include <random>

#include "device/kernels/all.hpp"
#include "support/base/error.hpp"
#include "support/base/parallel.hpp"

namespace pretilt::device {
namespace {

class EmulatedDevice final : public Device {
 public:
  explicit EmulatedDevice(int threads) : threads_(threads) {}

  void begin(void* /*stream*/) override {}
  void end() noexcept override { synchronise(); }

  // The memory ends at a page that is never opened, so any overrun crashes.
  void* allocate(Index bytes, bool is_for_messages) override {
    constexpr Index kAlignment = 16;
    const Index size = round_up(bytes + 1, page_);
    void* const pages = mmap(nullptr, size + page_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages != MAP_FAILED && mprotect(pages, size, PROT_READ | PROT_WRITE) == 0) {
      std::memset(pages, 0xFF, size);
      if (!is_for_messages) mprotect(pages, size, PROT_NONE);
      char* const memory = static_cast<char*>(pages) + size - round_up(bytes, kAlignment);
      mappings_[memory] = {pages, size, is_for_messages};
      return memory;
    }
    if (pages != MAP_FAILED) munmap(pages, size + page_);
    fail(PRETILT_ERROR_MEMORY, "the emulated device has no room for ", bytes, " more bytes");
  }

  void release(void* memory) noexcept override {
    synchronise();
    const Mapping mapping = mappings_.extract(memory).mapped();
    munmap(mapping.pages, mapping.size + page_);
  }

  void upload(void* to, const void* from, Index bytes) override {
    const auto* const first = static_cast<const char*>(from);
    queue_.emplace_back([to, copy = std::vector(first, first + bytes)] {
      std::ranges::copy(copy, static_cast<char*>(to));
    });
  }

  void download(void* to, const void* from, Index bytes) override {
    queue_.emplace_back([=] { std::memcpy(to, from, bytes); });
    synchronise();
  }

  void launch(int kernel, const void* functor, Extent threads) override {
    AllKernels::with(kernel, functor, [&](const auto& typed) {
      queue_.emplace_back([this, typed, threads] {
        for_shuffled_rows(threads, [&](int y, int z, bool is_reversed) {
          for (int x = 0; x < threads.x; ++x) typed(is_reversed ? threads.x - 1 - x : x, y, z);
        });
      });
    });
  }

  void synchronise() override {
    if (queue_.empty()) return;
    protect(PROT_READ | PROT_WRITE);
    for (const std::function<void()>& work : queue_) work();
    queue_.clear();
    protect(PROT_NONE);
  }

  // The host's arrays "on the device" are any memory that exists.
  bool can_read(const void* address, bool /*by_kernels*/) override {
    const auto offset = static_cast<Index>(reinterpret_cast<std::uintptr_t>(address) % page_);
    return msync(const_cast<char*>(static_cast<const char*>(address)) - offset, 1, MS_ASYNC) ==
           0;  // NOLINT(cppcoreguidelines-pro-type-const-cast)
  }

 private:
  struct Mapping {
    void* pages;
    Index size;
    bool stays_open;
  };

  void protect(int access) const {
    for (const auto& [memory, mapping] : mappings_) {
      if (!mapping.stays_open) mprotect(mapping.pages, mapping.size, access);
    }
  }

  // A stride that shares no factor with the count visits each row once.
  void for_shuffled_rows(Extent threads,
                         const std::function<void(int y, int z, bool is_reversed)>& run) {
    const Index rows = Index{threads.y} * threads.z;
    const auto first = static_cast<Index>(random_());
    Index stride = static_cast<Index>(random_()) % rows + 1;
    while (std::gcd(stride, rows) > 1) ++stride;
    parallel_for(threads_, {0, rows}, [&](Index i) {
      const Index row = (first + i * stride) % rows;
      run(static_cast<int>(row % threads.y), static_cast<int>(row / threads.y),
          (first + i) % 2 == 0);
    });
  }

  const int threads_;
  const Index page_ = sysconf(_SC_PAGESIZE);
  std::map<void*, Mapping> mappings_;
  std::vector<std::function<void()>> queue_;
  std::minstd_rand random_;  // NOLINT(cert-msc32-c,cert-msc51-cpp)
};

}  // namespace

std::unique_ptr<Device> make_emulated_device(int threads) {
  return std::make_unique<EmulatedDevice>(threads);
}

}  // namespace pretilt::device
