#include "device/runtime/device.hpp"
#include "support/base/shared_library.hpp"

namespace pretilt::device {

std::unique_ptr<Device> make_cuda_device(std::optional<int> number) {
  const SharedLibrary library({"libpretilt_cuda.so.1"},
                              "a GPU needs libpretilt_cuda, which is built with -DPRETILT_CUDA=ON");
  const auto make =
      library.function<decltype(pretilt_private_cuda_device)>("pretilt_private_cuda_device");
  return std::unique_ptr<Device>(make(PRETILT_VERSION, number.value_or(-1)));
}

}  // namespace pretilt::device
