#pragma once

#include "device/arrays/derived_gas.hpp"

namespace pretilt::device {

// What a solver keeps of a device, whatever its grid is.
struct Session {
  explicit Session(std::unique_ptr<Device> device) : stream(std::move(device)) {}

  // Each call of the library that uses the device lies between these.
  void begin(void* hosts_stream, int threads, const HostKernels& kernels) {
    is_begun = true;
    stream.begin(hosts_stream);
    staging.begin(threads, kernels);
    tables.begin();
    derived_gas.begin();
  }
  void end() noexcept {
    if (std::exchange(is_begun, false)) stream.device().end();
  }

  Stream stream;
  Staging staging{stream};
  Tables tables{stream};
  DerivedGas derived_gas{stream, staging, tables};
  bool is_begun = false;
};

}  // namespace pretilt::device
