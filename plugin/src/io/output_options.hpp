#pragma once

#include "io/frame.hpp"

namespace pretilt::io {

// The option "output". docs/images.md describes it.
struct OutputOptions {
  std::vector<ViewSpec> views;
  Path directory = ".";
  std::string prefix = "frame";
  std::vector<Format> formats{Format::kHdf5};
  Index every_steps = 0;
  double every_seconds = 0;
  bool fits_surface_height = false;
  std::optional<GreyScale> grey_scale;
  std::string start_date = Frame().start_date;
};

// From the solver's whole options document.
OutputOptions read_output_options(const std::string& json);

}  // namespace pretilt::io
