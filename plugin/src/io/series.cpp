#include "io/series.hpp"

#include <cmath>
#include <iomanip>

#include "io/observe.hpp"

namespace pretilt::io {
namespace {

void check_time(double time) {
  if (!(std::abs(time) < 1e30)) fail(PRETILT_ERROR_ARGUMENT, "the time is ", time, " s");
}

}  // namespace

Series::Series(pretilt_solver* solver) : host_(solver) {
  host_.together([&] { refresh_options(); });
}

void Series::refresh_options() {
  std::string json = host_.text("options");
  if (json == json_) return;
  options_ = read_output_options(json);
  json_ = std::move(json);
}

std::vector<Path> Series::paths_for(const std::string& stamp) const {
  std::vector<Path> paths;
  for (const Format format : options_.formats) {
    const char* const ending = format == Format::kHdf5   ? ".h5"
                               : format == Format::kFits ? ".fits"
                                                         : ".png";
    paths.push_back(options_.directory / concat(options_.prefix, "_", stamp, ending));
  }
  return paths;
}

// Rank 0 looks, and tells the others through the status that all ranks agree on.
bool Series::is_on_disk(const std::vector<Path>& paths) const {
  std::error_code ignored;
  const bool missing =
      host_.is_first_rank() &&
      !std::all_of(paths.begin(), paths.end(), [&](auto& path) { return exists(path, ignored); });
  return pretilt_agree(host_.get(), missing ? PRETILT_ERROR_FILE : PRETILT_OK, "") == PRETILT_OK;
}

void Series::write_frame(const std::vector<Path>& paths, Index step, double time,
                         const Path& scale_file) {
  const Frame frame{observe(host_, options_.views), step, time, json_, options_.start_date};
  host_.together([&] {
    if (!host_.is_first_rank()) return;
    if (std::error_code error; !scale_file.empty()) {
      create_directories(options_.directory, error);
      if (error) {
        fail(PRETILT_ERROR_FILE, "cannot make the directory ", options_.directory.string(), ": ",
             error.message());
      }
    }
    files_.write(frame, paths, options_, scale_file);
  });
}

bool Series::step(Index step, double time) {
  host_.together([&] {
    refresh_options();
    if (options_.every_steps == 0 && options_.every_seconds == 0) {
      fail(PRETILT_ERROR_OPTIONS, "the option \"output\" needs every_steps or every_seconds");
    }
    check_time(time);
  });
  std::vector<Path> paths;
  if (options_.every_steps != 0) {
    if (step % options_.every_steps != 0) return false;
    paths = paths_for(concat(std::internal, std::setfill('0'), std::setw(9), step));
  } else {
    // A sum of time steps may fall a rounding error short of the time it is meant to reach.
    const double slot = std::floor(time / options_.every_seconds + 1e-6) * options_.every_seconds;
    if (last_slot_ == slot) return false;
    paths = paths_for(concat(std::internal, std::setfill('0'), std::fixed, std::setprecision(3),
                             std::setw(13), slot, "s"));
    // A run that restarts inside an interval finds that interval's frame already made.
    const bool starting = !last_slot_;
    last_slot_ = slot;
    if (starting && is_on_disk(paths)) return false;
  }
  write_frame(paths, step, time, options_.directory / concat(options_.prefix, ".grey_scales.json"));
  return true;
}

void Series::write(const Path& path, Index step, double time) {
  host_.together([&] {
    refresh_options();
    format_of(path);
    check_time(time);
  });
  write_frame({path}, step, time, {});
}

}  // namespace pretilt::io
