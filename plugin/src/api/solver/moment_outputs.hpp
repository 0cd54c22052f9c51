// Between the bound components of the flux, the force and the Eddington tensor, and the totals.
#pragma once

#include "api/solver/bindings.hpp"
#include "transfer/medium/method.hpp"

namespace pretilt {

// Their places in kMoments.
std::vector<std::size_t> bound_moments(const Bindings& bindings);

// Asks the totals for these moments, and for the mean intensity if they need it.
void want_moments(std::vector<std::size_t> moments, const Box& block, Totals& totals);

// It leaves the second moments divided by the mean intensity.
void write_moments(const Totals& totals, const Bindings& bindings, int threads);

}  // namespace pretilt
