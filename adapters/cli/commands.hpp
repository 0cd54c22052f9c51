// The subcommands, and what several of them share.
#pragma once

#include <functional>

#include "job.hpp"

namespace pretilt::cli {

void info(const Flags& flags, const Ranks& ranks);
void heat(const Flags& flags, const Ranks& ranks);
void image(const Flags& flags, const Ranks& ranks);
void spectrum(const Flags& flags, const Ranks& ranks);
void table(const Flags& flags, const Ranks& ranks);
void gas(const Flags& flags, const Ranks& ranks);
void model(const Flags& flags, const Ranks& ranks);
void bench(const Flags& flags, const Ranks& ranks);
void psf(const Flags& flags, const Ranks& ranks);
void compare(const Flags& flags, const Ranks& ranks);
void deconvolve(const Flags& flags, const Ranks& ranks);

// Loads each snapshot that the flags choose, and writes it through libpretilt_io. Once the first is
// loaded, `complete` applies the flags to the options file's "output".
void write_frames(Job& job, const Flags& flags, const std::function<void(Json& output)>& complete);

// Prints JSON, or else lines of names and values.
void print_report(const nlohmann::ordered_json& report, bool as_json);

}  // namespace pretilt::cli
