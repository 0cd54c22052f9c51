// What pretilt_advance carries from one time step to the next.
#pragma once

#include <optional>
#include <span>

#include "backend/backend.hpp"

namespace pretilt {

// As of the end of a step.
struct StepState : FilterState {
  // The ambient intensity of each band that may scatter, or 0 where it is not known.
  std::vector<OwnedField> ambient;

  // In s, and the same on all ranks. All are 0 before the first step.
  struct Times {
    double nominal_inner_step = 0;  // that the filter is set for
    double last_step = 0, step_before = 0;
  };
  Times times;

  void allocate(FieldOps& fields);
  // Makes the ambient intensities of so many bands. They are copies, or zeros if `from` has others.
  void set_ambient(FieldOps& fields, Index bands, std::span<const OwnedField> from = {});
  std::vector<Field*> all_fields() const;
};

// A step that pretilt_advance returns is only offered: the host may still take less of it, or none.
// So the memory keeps the state at both its ends. Each call works on a state of its own, which
// counts only once the call has succeeded. Nothing here is collective.
class StepMemory {
 public:
  // Makes the fields if there are none yet, and takes over any that another back end holds. The
  // ambient intensities stay with the CPU, which alone scatters.
  void reserve(const Backend& backend);
  // The next step reports the energy that was deferred as discarded.
  void forget();
  // `deferred` is the state's deferred energy, in erg/cm^2.
  void restore(StepState state, double deferred);

  // Every call of pretilt_advance begins with this. Until it succeeds, a host that rejects its step
  // means that call, and not the one before it.
  void begin_attempt() { attempt_is_open_ = true; }
  // The step under way loads the host's temperature into this.
  Field& temperature() { return *temperature_; }
  // Whether that shows that the host has taken the offered step. If the host has not said how much
  // it took, it took all of it, unless no temperature on any rank has changed.
  bool has_moved_on(FieldOps& fields) const;
  // Gives the state that a step starts from.
  void begin_step(FieldOps& fields, bool has_moved_on, StepState& state);
  // In erg/cm^2. `withheld` is what the radiation gave over the step and the gas did not get. It
  // is the rise of the deferred energy plus the discarded energy.
  struct Budget {
    double deferred_before = 0, deferred_after = 0, withheld = 0;
  };
  // Offers the step that ends in this state, and takes its fields in exchange for spare ones.
  void end_step(FieldOps& fields, double seconds, const Budget& budget, StepState& state);
  // Throws unless a step is offered, and may be taken for so long.
  void set_step_taken(double seconds);

  // The present state, in which the offered step is taken as far as the host has said, or whole.
  void recall(FieldOps& fields, StepState& state) const;
  // Makes that the only state, so that the step can no longer be changed.
  void close_step(FieldOps& fields);

  // Any step that was offered leaves these, as they are only first guesses.
  const std::vector<OwnedField>& ambient() const { return past_.ambient; }
  // What the host has said of the offered step, or else -1. Ranks must agree on it.
  double seconds_taken() const { return offered_ ? offered_->taken.value_or(-1) : -1; }
  // The longer of the last two steps, as one may have been cut short. 0 if there was none.
  double usual_step() const { return std::max(past_.times.last_step, past_.times.step_before); }
  // In erg/cm^2: as of now, and in the latest step.
  double deferred_energy() const {
    return budget_.deferred_before + fraction_taken_ * deferred_rise();
  }
  double discarded_energy() const {
    return forgotten_in_step_ + fraction_taken_ * (budget_.withheld - deferred_rise());
  }

 private:
  struct OfferedStep {
    double seconds, nominal_inner_step;
    std::optional<double> taken;  // if the host has said so
  };

  double deferred_rise() const { return budget_.deferred_after - budget_.deferred_before; }
  double taken_or_whole() const {
    return offered_ ? offered_->taken.value_or(offered_->seconds) : 0;
  }
  StepState::Times times_after(double taken) const;
  void state_after(FieldOps& fields, double taken, StepState& result) const;
  void set_budget(const Budget& budget, double forgotten);

  StepState past_;  // before the offered step
  std::optional<OfferedStep> offered_;
  FilterState offered_end_;
  OwnedField offered_temperature_;  // at its start
  bool attempt_is_open_ = false;
  // Of the step under way: its temperature, and the seconds that it counts of the offered one.
  OwnedField temperature_;
  double taken_ = 0;

  Budget budget_;
  double fraction_taken_ = 0;
  double forgotten_ = 0, forgotten_in_step_ = 0;  // since the latest step, and just before it
};

}  // namespace pretilt
