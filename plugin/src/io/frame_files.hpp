#pragma once

#include <map>

#include "io/output_options.hpp"

namespace pretilt::io {

// Writes frames to files, and keeps each view's grey scale steady from frame to frame.
class FrameFiles {
 public:
  // All the files appear, or none does. `scale_file`, unless empty, carries the grey scales over
  // to a restarted run.
  void write(const Frame& frame, const std::vector<Path>& paths, const OutputOptions& options,
             const Path& scale_file = {});

 private:
  std::vector<GreyScale> grey_scales(const Frame& frame, const Path& scale_file);

  std::map<std::string, GreyScale> scales_;  // by the views' labels
};

}  // namespace pretilt::io
