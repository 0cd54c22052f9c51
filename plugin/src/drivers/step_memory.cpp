#include "drivers/step_memory.hpp"

#include <utility>

namespace pretilt {
namespace {

// A step may be taken for this many times the length that was offered. Hosts at most double their
// step from one to the next, so more is a mistake, such as another unit or the time of the run.
constexpr double kMaxOverrun = 4;

}  // namespace

void StepState::allocate(FieldOps& fields) {
  fields.allocate(other_heating);
  fields.allocate(deferred);
}

void StepState::set_ambient(FieldOps& fields, Index bands, std::span<const OwnedField> from) {
  ambient.resize(bands);
  for (Index band = 0; band < bands; ++band) {
    fields.allocate(ambient[band]);
    std::ssize(from) == bands ? fields.assign(*ambient[band], {{1, *from[band]}})
                              : fields.assign(*ambient[band], {});
  }
}

std::vector<Field*> StepState::all_fields() const {
  std::vector<Field*> all{other_heating.get(), deferred.get()};
  for (const OwnedField& band : ambient) all.push_back(band.get());
  return all;
}

void StepMemory::reserve(const Backend& backend) {
  FieldOps& fields = backend.fields;
  // Only an offered step has written its three fields.
  for (const auto& [field, has_values] : {std::pair{&past_.other_heating, true},
                                          {&past_.deferred, true},
                                          {&offered_end_.other_heating, offered_.has_value()},
                                          {&offered_end_.deferred, offered_.has_value()},
                                          {&offered_temperature_, offered_.has_value()},
                                          {&temperature_, false}}) {
    if (!*field || fields.owns(**field)) continue;
    OwnedField moved;
    fields.allocate(moved);
    if (has_values) {
      const Planes values(backend.domain.grid.subdomain);
      (*field)->copy_to(values);
      fields.load(as_host_array(values, "the memory"), *moved, /*is_signed=*/true);
    }
    *field = std::move(moved);
  }
  for (OwnedField* field :
       {&offered_end_.other_heating, &offered_end_.deferred, &offered_temperature_, &temperature_})
    fields.allocate(*field);
  if (past_.deferred) return;
  past_.allocate(fields);
  for (Field* field : past_.all_fields()) fields.assign(*field, {});
}

void StepMemory::set_budget(const Budget& budget, double forgotten) {
  budget_ = budget;
  fraction_taken_ = 1;
  forgotten_in_step_ = forgotten;
  forgotten_ = 0;
}

void StepMemory::forget() {
  StepMemory empty;
  empty.forgotten_ = forgotten_ + deferred_energy();
  empty.attempt_is_open_ = attempt_is_open_;
  *this = std::move(empty);
}

void StepMemory::restore(StepState state, double deferred) {
  past_ = std::move(state);
  offered_.reset();
  set_budget({deferred, deferred, 0}, 0);
}

StepState::Times StepMemory::times_after(double taken) const {
  return offered_ && taken > 0
             ? StepState::Times{offered_->nominal_inner_step, taken, past_.times.last_step}
             : past_.times;
}

// The result may be the past itself. It tends to the past as the step taken tends to zero.
void StepMemory::state_after(FieldOps& fields, double taken, StepState& result) const {
  const double fraction = offered_ && taken > 0 ? taken / offered_->seconds : 0;
  const auto interpolate = [&](OwnedField FilterState::*field, double late) {
    if (late == 0 || late == 1) {
      fields.assign(*(result.*field), {{1, late == 0 ? *(past_.*field) : *(offered_end_.*field)}});
    } else {
      fields.assign(*(result.*field),
                    {{1 - late, *(past_.*field)}, {late, *(offered_end_.*field)}});
    }
  };
  // Energy goes on being deferred in a step that was longer than offered. An estimate stays.
  interpolate(&FilterState::deferred, fraction);
  interpolate(&FilterState::other_heating, std::min(fraction, 1.0));
  result.times = times_after(taken);
}

bool StepMemory::has_moved_on(FieldOps& fields) const {
  return !offered_ || offered_->taken || !fields.are_equal(*temperature_, *offered_temperature_);
}

void StepMemory::begin_step(FieldOps& fields, bool has_moved_on, StepState& state) {
  taken_ = has_moved_on ? taken_or_whole() : 0;
  state_after(fields, taken_, state);
}

void StepMemory::end_step(FieldOps& fields, double seconds, const Budget& budget,
                          StepState& state) {
  if (offered_ && taken_ > 0 && taken_ == offered_->seconds) {  // as usual, which needs no copy
    std::swap<FilterState>(past_, offered_end_);
    past_.times = times_after(taken_);
  } else {
    state_after(fields, taken_, past_);
  }
  std::swap(past_.ambient, state.ambient);
  std::swap<FilterState>(offered_end_, state);
  std::swap(offered_temperature_, temperature_);
  offered_ = {seconds, state.times.nominal_inner_step, std::nullopt};
  attempt_is_open_ = false;
  set_budget(budget, forgotten_);
}

void StepMemory::set_step_taken(double seconds) {
  if (attempt_is_open_ && seconds == 0) return;
  if (!offered_) {
    fail(PRETILT_ERROR_STATE,
         "no step is open; pretilt_advance opens one, and saving the memory "
         "or a new grid closes it");
  }
  if (seconds > 0 && offered_->seconds == 0) {
    fail(PRETILT_ERROR_ARGUMENT, seconds, " s were taken of a step whose length was given as 0");
  }
  if (seconds > kMaxOverrun * offered_->seconds) {
    fail(PRETILT_ERROR_ARGUMENT, seconds, " s were taken of a step whose length was given as ",
         offered_->seconds, " s, and its heating is not stable for so long; take at most ",
         kMaxOverrun, " times that, or reject the step and call pretilt_advance again");
  }
  offered_->taken = seconds;
  fraction_taken_ = seconds > 0 ? seconds / offered_->seconds : 0;
}

void StepMemory::recall(FieldOps& fields, StepState& state) const {
  state.allocate(fields);
  state_after(fields, taken_or_whole(), state);
  state.set_ambient(fields, std::ssize(past_.ambient), past_.ambient);
}

void StepMemory::close_step(FieldOps& fields) {
  state_after(fields, taken_or_whole(), past_);
  offered_.reset();
}

}  // namespace pretilt
