// Sends every bundle of every direction up and down. Whatever the number of threads, each layer
// gets its deposits in the order of the bundles, so the sums keep their bits.
#pragma once

#include "tilt/bundle_order.hpp"
#include "tilt/ray_pass.hpp"
#include "tilt/relay.hpp"

namespace pretilt {

// On one rank. Threads take bundles as they come free.
void sweep_alone(Domain& domain, Relay& relay, const RayPass& pass, const Routes& routes);

// On several ranks, which go through the bundles in step. This level solves `layers`.
void sweep_in_batches(Domain& domain, Relay& relay, const RayPass& pass, const Routes& routes,
                      Range layers, const LogsAreFree& logs_are_free);

}  // namespace pretilt
