#include <iomanip>
#include <iostream>

#include "commands.hpp"
#include "job.hpp"
#include "pretilt/pretilt_io.h"

namespace pretilt::cli {
namespace {

std::vector<std::optional<Index>> chosen_iterations(const Flags& flags) {
  if (flags.iterations.empty()) return {flags.input.iteration};
  std::vector<std::optional<Index>> chosen;
  for (const Index iteration : list_iterations(flags.input)) {
    if (iteration >= flags.iterations[0] && iteration <= flags.iterations[1]) {
      chosen.emplace_back(iteration);
    }
  }
  if (chosen.empty()) {
    fail(PRETILT_ERROR_FILE, flags.input.path, " has no iteration from ", flags.iterations[0],
         " to ", flags.iterations[1]);
  }
  return chosen;
}

// A telescope mixes columns too. Views that come from an options file may be any.
Purpose purpose_of(const ViewFlags& views) {
  const bool is_vertical = !views.mu.empty() && !views.aperture &&
                           *std::min_element(views.mu.begin(), views.mu.end()) == 1;
  return is_vertical ? Purpose::kVerticalImages : Purpose::kSlantedImages;
}

io::Path numbered(const io::Path& path, Index iteration) {
  return path.parent_path() / concat(path.stem().string(), "_", std::setfill('0'), std::setw(9),
                                     iteration, path.extension().string());
}

// The options file's "output", with what the flags say laid over it.
Json output_options(const Job& job, const Flags& flags) {
  Json output = Json::parse(job.host().text("options")).value("output", Json::object());
  if (!flags.views.mu.empty()) output["views"] = job.views_json();
  if (!output.contains("views")) {
    fail(PRETILT_ERROR_ARGUMENT, "give --mu, or an options file that lists output.views");
  }
  if (flags.surface_height) output["fits_surface_height"] = true;
  if (!flags.grey_scale.empty()) output["grey_scale"] = flags.grey_scale;
  return output;
}

}  // namespace

void image(const Flags& flags, const Ranks& ranks) {
  Job job(flags, ranks);
  job.check_output();
  std::vector<std::optional<Index>> iterations;
  job.host().together([&] { iterations = chosen_iterations(flags); });
  std::unique_ptr<pretilt_output, void (*)(pretilt_output*)> output(nullptr,
                                                                    pretilt_output_destroy);
  for (const std::optional<Index> iteration : iterations) {
    const Snapshot& snapshot = job.load(iteration, purpose_of(flags.views));
    if (!output) {
      job.set_options({{"output", output_options(job, flags)}});
      pretilt_output* created = nullptr;
      job.host().call(pretilt_output_create, &created);
      output.reset(created);
    }
    const io::Path path = flags.iterations.empty() ? io::Path(flags.output)
                                                   : numbered(flags.output, snapshot.iteration);
    job.host().check(
        pretilt_output_write(output.get(), path.c_str(), snapshot.iteration, snapshot.time));
    job.warn_of_clamped_cells();
    if (ranks.rank() == 0) std::cout << path.string() << std::endl;
  }
}

}  // namespace pretilt::cli
