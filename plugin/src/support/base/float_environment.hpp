#pragma once

#include <cfenv>
#include <utility>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace pretilt {

// While it lives, this thread has no floating-point traps, rounds to nearest, and flushes
// subnormal numbers, which are slow. Afterwards the host's settings and flags are as they were.
class FloatEnvironment {
 public:
  FloatEnvironment() : outer_(std::exchange(innermost(), this)) {
    std::fegetenv(&host_);
    std::fesetenv(FE_DFL_ENV);
#if defined(__SSE2__)
    constexpr unsigned kFlushSubnormals = 0x8040;
    _mm_setcsr(_mm_getcsr() | kFlushSubnormals);
#endif
  }
  ~FloatEnvironment() {
    std::fesetenv(&host_);
    innermost() = outer_;
  }
  FloatEnvironment(const FloatEnvironment&) = delete;
  FloatEnvironment& operator=(const FloatEnvironment&) = delete;

 private:
  friend class HostEnvironment;
  static const FloatEnvironment*& innermost() {
    thread_local const FloatEnvironment* environment = nullptr;
    return environment;
  }

  const FloatEnvironment* outer_;
  std::fenv_t host_{};
};

// While it lives, the host's settings hold again. A new thread inherits those of the one that
// starts it, and stays in the host's pool, so whatever may start threads runs under this.
class HostEnvironment {
 public:
  HostEnvironment() : ours_(std::exchange(FloatEnvironment::innermost(), nullptr)) {
    std::fegetenv(&settings_);
    if (ours_ != nullptr) std::fesetenv(&ours_->host_);
  }
  ~HostEnvironment() {
    std::fesetenv(&settings_);
    FloatEnvironment::innermost() = ours_;
  }
  HostEnvironment(const HostEnvironment&) = delete;
  HostEnvironment& operator=(const HostEnvironment&) = delete;

 private:
  const FloatEnvironment* ours_;
  std::fenv_t settings_{};
};

// Calls one of the host's functions.
template <class Function, class... Arguments>
auto call_host(Function function, Arguments... arguments) {
  const HostEnvironment host;
  return function(arguments...);
}

}  // namespace pretilt
