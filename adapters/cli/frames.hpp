#pragma once

#include <functional>

#include "job.hpp"

namespace pretilt::cli {

// Loads each snapshot that the flags choose, and writes it through libpretilt_io. `complete` lays
// the flags over the options file's "output", once the first is loaded.
void write_frames(Job& job, const Flags& flags, const std::function<void(Json& output)>& complete);

}  // namespace pretilt::cli
