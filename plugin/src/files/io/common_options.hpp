// The keys of the option "output" that images and spectra share.
#pragma once

#include "files/io/frame.hpp"
#include "support/base/json.hpp"

namespace pretilt::io {

// "reference_height", "telescope" and "plane".
void read_optics(const Setting& setting, ViewSpec& view);

// "formats", "every_steps" and "every_seconds". What is not given stays.
void read_schedule(const Setting& setting, Schedule& schedule);

}  // namespace pretilt::io
