// The keys of the option "output" that images and spectra share.
#pragma once

#include "files/io/frame.hpp"
#include "support/base/json.hpp"

namespace pretilt::io {

// "reference_height", "distance", "telescope" and "plane".
void read_optics(const Setting& setting, ViewSpec& view);

// [black, white].
Scale read_grey_scale(const Setting& setting, double lowest = 0);

// "formats", "every_steps" and "every_seconds". What is not given stays.
void read_schedule(const Setting& setting, Schedule& schedule);

}  // namespace pretilt::io
