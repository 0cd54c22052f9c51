#pragma once

#include <chrono>
#include <iostream>

namespace pretilt::cli {

// A percentage on the terminal, once a computation has run long enough to need one.
class Progress {
 public:
  static void report(double fraction, void* self) { static_cast<Progress*>(self)->show(fraction); }

 private:
  using Clock = std::chrono::steady_clock;

  void show(double fraction) {
    const auto now = Clock::now();
    if (fraction < last_fraction_) due_ = now + std::chrono::milliseconds(500);
    last_fraction_ = fraction;
    if (fraction > 1 - 1e-9) {
      if (shown_) std::cerr << "\r\033[K" << std::flush;
      shown_ = false;
    } else if (now >= due_) {
      std::cerr << "\rpretilt: " << static_cast<int>(100 * fraction) << " %" << std::flush;
      due_ = now + std::chrono::milliseconds(100);
      shown_ = true;
    }
  }

  Clock::time_point due_;
  double last_fraction_ = 1;
  bool shown_ = false;
};

}  // namespace pretilt::cli
