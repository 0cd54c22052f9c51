#pragma once

#include <utility>

namespace pretilt {

// Accounts for the energy that pretilt_advance keeps from the gas. All is in erg/cm^2.
class HeldLedger {
 public:
  // `withheld` is the radiation's gain over the step, less the gas's.
  void enter_step(double held_before, double held_after, double withheld) {
    step_ = {held_before, held_after - held_before, withheld, std::exchange(dropped_, 0), 1};
  }
  void set_share_taken(double share) { step_.share = share; }
  // The memory is gone. The next step reports what it held as forgiven.
  void drop() { dropped_ += std::exchange(step_, {}).held(); }
  void restore(double held) {
    step_ = {held};
    dropped_ = 0;
  }

  double held() const { return step_.held(); }
  double forgiven() const { return step_.dropped + step_.share * (step_.withheld - step_.rise); }

 private:
  struct Step {
    double before = 0, rise = 0, withheld = 0, dropped = 0, share = 0;
    double held() const { return before + share * rise; }
  };
  Step step_;
  double dropped_ = 0;
};

}  // namespace pretilt
