#pragma once

#include "io/frame_files.hpp"
#include "io/host.hpp"

namespace pretilt::io {

// A time series with one set of files for each frame. A frame's name follows from its step or
// time alone, so a restarted run replaces frames and never doubles them. All calls are collective.
class Series {
 public:
  explicit Series(pretilt_solver* solver);

  const Host& host() const { return host_; }
  // True if a frame was due.
  bool step(Index step, double time);
  void write(const Path& path, Index step, double time);

 private:
  void refresh_options();
  std::vector<Path> paths_for(const std::string& stamp) const;
  bool is_on_disk(const std::vector<Path>& paths) const;
  void write_frame(const std::vector<Path>& paths, Index step, double time, const Path& scale_file);

  Host host_;
  std::string json_;
  OutputOptions options_;
  FrameFiles files_;
  std::optional<double> last_slot_;  // s; the multiple of every_seconds that was last served
};

}  // namespace pretilt::io
