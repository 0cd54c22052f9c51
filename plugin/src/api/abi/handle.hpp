#pragma once

#include <array>
#include <cstring>

#include "api/solver/solver.hpp"
#include "support/base/float_environment.hpp"

struct pretilt_solver {
  pretilt::Solver solver;
  std::array<char, 2048> message{};  // of a fixed size, so that it can report a lack of memory

  void set_message(const char* text) {
    const std::size_t length = std::min(std::strlen(text), message.size() - 1);
    std::memmove(message.data(), text, length);
    message[length] = '\0';
  }
};

namespace pretilt {

// The one barrier between the host and C++: no exception and no floating-point state passes it.
template <class Work>
pretilt_status guarded(pretilt_solver* handle, const Work& work) noexcept {
  if (handle == nullptr) return PRETILT_ERROR_ARGUMENT;
  const FloatEnvironment environment;
  const pretilt_status status =
      catch_errors([&] { work(handle->solver); },
                   [&](pretilt_status, const char* text) { handle->set_message(text); });
  handle->solver.end_call();
  if (status == PRETILT_OK) handle->message[0] = '\0';
  return status;
}

}  // namespace pretilt
