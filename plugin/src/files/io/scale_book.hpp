#pragma once

#include <map>

#include "files/io/frame.hpp"

namespace pretilt::io {

// Keeps each picture's scale steady from frame to frame. A file, unless its name is empty, carries
// the scales over to a restarted run.
class ScaleBook {
 public:
  void load(const Path& file);
  // The first scale that was proposed under this label.
  Scale steady(const std::string& label, Scale proposed) {
    return scales_.emplace(label, proposed).first->second;
  }
  void save(const Path& file) const;

 private:
  std::map<std::string, Scale> scales_;
  std::size_t stored_ = 0;  // how many of them the file had
};

}  // namespace pretilt::io
