#include "api/solver/workspace.hpp"

#include "device/device_backend.hpp"

namespace pretilt {

struct Workspace::OnDevice {
  OnDevice(Domain& domain, std::shared_ptr<device::Session> of, bool sends_device_memory)
      : session(std::move(of)),
        sends_device_memory(sends_device_memory),
        backend(domain, *session, sends_device_memory),
        heating(backend.operations()) {}

  const std::shared_ptr<device::Session> session;
  const bool sends_device_memory;
  device::DeviceBackend backend;
  HeatingDriver heating;
};

Workspace::Workspace(std::unique_ptr<CpuDomain> made)
    : domain(std::move(made)),
      sides(domain->grid.sides),
      cpu(*domain),
      heating(cpu.operations()),
      images(cpu) {}

Workspace::~Workspace() = default;

void Workspace::use_device(const std::shared_ptr<device::Session>& session,
                           bool sends_device_memory) {
  if (on_device_ && on_device_->session == session &&
      on_device_->sends_device_memory == sends_device_memory)
    return;
  on_device_.reset();
  on_device_ = std::make_unique<OnDevice>(*domain, session, sends_device_memory);
}

HeatingDriver& Workspace::heating_on(bool device) { return device ? on_device_->heating : heating; }

}  // namespace pretilt
