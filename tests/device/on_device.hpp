// Solvers and arrays on the device that is tested: the one that PRETILT_TEST_DEVICE names, or else
// the emulated one.
#pragma once

#include "device/runtime/device.hpp"
#include "support/base/json.hpp"
#include "support/rig.hpp"

namespace pretilt::test {

inline std::string tested_device() {
  const char* const name = std::getenv("PRETILT_TEST_DEVICE");
  return name != nullptr ? name : "emulated";
}

inline Rig on_device(Rig rig) {
  rig.set(Json{{"device", tested_device()}}.dump());
  return rig;
}

inline Rig on_cpu(Rig rig) {
  rig.set(R"({"device": "cpu"})");
  return rig;
}

// A host's own memory on the device.
template <class T>
class DeviceValues {
 public:
  explicit DeviceValues(const std::vector<T>& values)
      : device_(tested_device() == "cuda" ? device::make_cuda_device({})
                                          : device::make_emulated_device(1)),
        count_(std::ssize(values)),
        data_(static_cast<T*>(device_->allocate(bytes(), /*is_for_messages=*/true))) {
    device_->upload(data_, values.data(), bytes());
    device_->synchronise();
  }
  ~DeviceValues() { device_->release(data_); }
  DeviceValues(const DeviceValues&) = delete;
  DeviceValues& operator=(const DeviceValues&) = delete;

  T* data() const { return data_; }
  std::vector<T> read() const {
    std::vector<T> values(count_);
    device_->download(values.data(), data_, bytes());
    return values;
  }

 private:
  Index bytes() const { return count_ * Index{sizeof(T)}; }

  std::unique_ptr<device::Device> device_;
  Index count_;
  T* data_;
};

}  // namespace pretilt::test
