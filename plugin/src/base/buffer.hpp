#pragma once

#include <memory>
#include <new>

#include "base/index.hpp"

namespace pretilt {

// Floats aligned to a cache line. They start uninitialised, so pages never used cost no memory.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index count) { reserve(count); }

  // Makes room for `count` floats. Growing loses the contents.
  void reserve(Index count) {
    if (count <= size_) return;
    data_.reset();
    size_ = 0;
    data_.reset(static_cast<float*>(::operator new(count * sizeof(float), kAlignment)));
    size_ = count;
  }

  float* data() const { return data_.get(); }
  Index size() const { return size_; }

 private:
  static constexpr std::align_val_t kAlignment{64};
  struct Release {
    void operator()(float* data) const { ::operator delete(data, kAlignment); }
  };
  std::unique_ptr<float, Release> data_;
  Index size_ = 0;
};

}  // namespace pretilt
