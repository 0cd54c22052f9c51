#pragma once

#include <memory>

#include "cpu/cpu_backend.hpp"
#include "drivers/heating_driver.hpp"
#include "observe/images/image_driver.hpp"

namespace pretilt {

namespace device {
struct Session;
}

// The back ends and the drivers' working memory, for one grid and one set of ranks. They are kept
// so that later calls allocate nothing.
class Workspace {
 public:
  // Not collective, unlike the making of the domain.
  explicit Workspace(std::unique_ptr<CpuDomain> made);
  ~Workspace();

  // Not collective. Makes the device's back end, unless it exists for this device and these
  // messages.
  void use_device(const std::shared_ptr<device::Session>& session, bool sends_device_memory);
  HeatingDriver& heating_on(bool device);

  const std::unique_ptr<CpuDomain> domain;
  const Sides sides;  // that the domain was made for
  CpuBackend cpu;
  HeatingDriver heating;
  ImageDriver images;

 private:
  struct OnDevice;
  std::unique_ptr<OnDevice> on_device_;
};

}  // namespace pretilt
