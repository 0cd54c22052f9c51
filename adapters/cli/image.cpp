#include "commands.hpp"
#include "frames.hpp"
#include "support/base/limits.hpp"

namespace pretilt::cli {
namespace {

bool needs_electrons(const Job& job, const ViewFlags& views) {
  const auto is_radio = [](const Json& nm) {
    return nm.is_number() && nm > limits::kLongestWavelength;
  };
  if (!views.mu.empty())
    return !views.responses.empty() || std::ranges::any_of(views.wavelength, is_radio);
  const Json listed = Json::parse(job.solver().text("options/output/views"));
  return std::any_of(listed.begin(), listed.end(), [&](const Json& view) {
    return view.is_object() &&
           (view.contains("response") || is_radio(view.value("wavelength", Json())));
  });
}

}  // namespace

void image(const Flags& flags, const Ranks& ranks) {
  Job job(flags, ranks);
  if (needs_electrons(job, flags.views))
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
