#include "commands.hpp"
#include "frames.hpp"

namespace pretilt::cli {

void image(const Flags& flags, const Ranks& ranks) {
  Job job(flags, ranks);
  job.also_bind({{"electron_density", PRETILT_ELECTRON_DENSITY}});
  write_frames(job, flags, [&](Json& output) {
    output.erase("spectra");
    if (!flags.views.mu.empty()) output["views"] = job.views_json();
    if (!output.contains("views")) {
      fail(PRETILT_ERROR_ARGUMENT, "give --mu, or an options file that lists output.views");
    }
    if (flags.surface_height) output["fits_surface_height"] = true;
    if (!flags.grey_scale.empty()) output["grey_scale"] = flags.grey_scale;
  });
}

}  // namespace pretilt::cli
