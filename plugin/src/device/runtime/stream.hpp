// A device as the drivers use it: typed memory, launches, reductions and faults. Work is done in
// the order in which it is given. Nothing here is collective.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "device/kernels/all.hpp"

namespace pretilt::device {

class Stream;

// Memory on the device. It keeps the device alive.
class Memory {
 public:
  Memory() = default;
  Memory(Memory&& other) noexcept { swap(other); }
  Memory& operator=(Memory&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Memory();

  // Returns whether it has grown, which loses the contents.
  bool reserve(Stream& stream, Index bytes, bool is_for_messages = false);
  template <class T>
  T* as() const {
    return static_cast<T*>(data_);
  }
  Device& device() const { return *pool_->device; }

 private:
  friend class Stream;
  struct Pool {
    std::unique_ptr<Device> device;
    Index bytes = 0;  // that are taken
  };

  void swap(Memory& other) noexcept;

  std::shared_ptr<Pool> pool_;
  void* data_ = nullptr;
  Index bytes_ = 0;
};

// A copy of some of the host's values. Only what has changed is sent.
class Uploaded {
 public:
  void reserve(Stream& stream, Index bytes);
  template <class Values>
  auto* of(Stream& stream, const Values& values) {
    const std::span all(values);
    update(stream, std::as_bytes(all));
    return memory_.as<const typename decltype(all)::value_type>();
  }

 private:
  void update(Stream& stream, std::span<const std::byte> bytes);

  Memory memory_;
  std::vector<std::byte> sent_;
};

class Stream {
 public:
  explicit Stream(std::unique_ptr<Device> device);

  Device& device() const { return *pool_->device; }
  bool owns(const Memory& memory) const { return memory.pool_ == pool_; }

  // Since the latest `begin`, and in all.
  struct Usage {
    Index launches = 0, bytes_copied = 0;
  };
  const Usage& usage() const { return usage_; }
  Index bytes_taken() const { return pool_->bytes; }
  void begin(void* hosts_stream);

  void upload(void* to, const void* from, Index bytes);
  void download(void* to, const void* from, Index bytes);

  template <class Functor>
  void launch(Extent threads, const Functor& functor) {
    if (threads.count() == 0) return;
    ++usage_.launches;
    device().launch(AllKernels::number_of<Functor>(), &functor, threads);
  }

  // Makes room for the reductions over so many cells.
  void reserve_tallies(Extent cells);
  // These call work(i, j, n, tally) for all cells, and wait for the results.
  template <class Work>
  Tally tally(Extent cells, const Work& work) {
    return join_all(first_stage(cells, work).count());
  }
  template <class Work>
  std::vector<Tally> tally_by_layer(Extent cells, const Work& work) {
    return join_layers(first_stage(cells, work));
  }

  // Kernels report to this. take_fault waits for them, gives the first thread that has, and forgets
  // it.
  Fault fault() const { return {fault_.as<std::remove_pointer_t<decltype(Fault::first)>>()}; }
  std::optional<std::array<Index, 3>> take_fault();
  // The same for results that have left the range of float32.
  Fault overflow() const { return {fault().first + 1}; }
  bool take_overflow() { return take(overflow()) != Fault::kNone; }

 private:
  friend class Memory;

  template <class Work>
  Extent first_stage(Extent cells, const Work& work) {
    const Extent threads{cells.x, static_cast<int>(divide_up(cells.y, kRowsInTally)), cells.z};
    launch(threads, Tallied<Work>{work, tallies_.as<Tally>(), cells.x, cells.y});
    return threads;
  }
  std::vector<Tally> join(Index count, int groups, int lanes, int last_lanes);
  Tally join_all(Index count);
  std::vector<Tally> join_layers(Extent tallies);
  std::uint64_t take(Fault fault);

  std::shared_ptr<Memory::Pool> pool_;
  Usage usage_;
  Memory tallies_, joined_, fault_;
};

}  // namespace pretilt::device
