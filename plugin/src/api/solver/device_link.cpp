#include "api/solver/device_link.hpp"

#include "device/session.hpp"

namespace pretilt {

void DeviceLink::begin(const Options& options, int threads) {
  const bool is_emulated = options.device == DeviceChoice::kEmulated;
  const Choice choice{is_emulated, options.device_number, is_emulated ? threads : 0};
  if (!session_ || choice != choice_) {
    session_ =
        std::make_shared<device::Session>(is_emulated ? device::make_emulated_device(threads)
                                                      : device::make_cuda_device(choice.number));
    choice_ = choice;
  }
  if (!session_->is_begun) session_->begin(stream_, threads, options.kernels->host);
}

void DeviceLink::end() noexcept {
  if (session_) session_->end();
}

DerivedGasOps& DeviceLink::derived_gas() const { return session_->derived_gas; }

void DeviceLink::prepare(const HostArray& array, bool is_output) const {
  session_->staging.check_place(array);
  if (is_output) session_->staging.reserve_for(array);
}

HostArray DeviceLink::for_cpu(const HostArray& array, bool is_output) const {
  session_->staging.check_place(array);
  return session_->staging.on_host(array, is_output);
}

void DeviceLink::copy_back() const {
  if (!session_ || !session_->is_begun) return;
  session_->staging.copy_back();
  session_->stream.device().synchronise();
}

DeviceLink::Usage DeviceLink::usage() const {
  if (!session_) return {};
  const device::Stream& stream = session_->stream;
  return {stream.usage().launches, stream.usage().bytes_copied, stream.bytes_taken()};
}

const char* reason_for_cpu(const Options& options, const Bindings& bindings, bool has_callback) {
  if (options.method != MethodKind::kPretilt) return "only the method \"pretilt\" runs on a device";
  if (options.scattering || bindings.bands(PRETILT_ALBEDO) > 0)
    return "the device does not scatter";
  if (has_callback) return "a device cannot call the host's equation of state; give it as a table";
  return nullptr;
}

}  // namespace pretilt
