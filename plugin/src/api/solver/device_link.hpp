// Whether a call uses a device, and for what. Nothing here is collective.
#pragma once

#include "api/options/options.hpp"
#include "api/solver/bindings.hpp"

namespace pretilt {

namespace device {
struct Session;
}

class DeviceLink {
 public:
  void set_stream(void* stream) { stream_ = stream; }

  // A call that may need the device begins with this, once or more often. It throws if there is
  // none.
  void begin(const Options& options, int threads);
  // Waits for all that the call has given the device to do.
  void end() noexcept;

  // The rest need `begin`.
  const std::shared_ptr<device::Session>& session() const { return session_; }
  DerivedGasOps& derived_gas() const;
  // These throw unless the array lies where the host says. The first readies it for the device's
  // back end. The second returns what the CPU is to use, and outputs then wait for `copy_back`.
  void prepare(const HostArray& array, bool is_output) const;
  HostArray for_cpu(const HostArray& array, bool is_output) const;
  // This does nothing unless the call has begun.
  void copy_back() const;

  // In the latest call that used the device, and in all. They are 0 without one.
  struct Usage {
    Index launches, bytes_copied, bytes_taken;
  };
  Usage usage() const;

 private:
  struct Choice {
    bool is_emulated;
    std::optional<int> number;
    int threads;  // of the emulation

    bool operator==(const Choice&) const = default;
  };

  void* stream_ = nullptr;
  Choice choice_{};
  std::shared_ptr<device::Session> session_;
};

// What makes the heating run on the CPU although there is a device, or null if nothing does.
const char* reason_for_cpu(const Options& options, const Bindings& bindings, bool has_callback);

}  // namespace pretilt
