#include "io/output_options.hpp"

#include "base/json.hpp"
#include "base/limits.hpp"
#include "io/date.hpp"
#include "options/method_kind.hpp"

namespace pretilt::io {
namespace {

void read_telescope(const Setting& setting, ViewSpec& view) {
  setting.allow_keys({"aperture", "pixel"});
  if (view.nominal_wavelength() == 0) setting.refuse("on a view with a wavelength");
  view.telescope = Telescope{setting.at("aperture").number(1e-3, 1e3), {}};
  if (const auto pixel = setting.find("pixel")) view.telescope->pixel = pixel->number(1e-6, 1e4);
}

ViewSpec read_view(const Setting& setting) {
  setting.allow_keys(
      {"mu", "phi", "wavelength", "band", "method", "reference_height", "plane", "telescope"});
  ViewSpec view;
  view.mu = setting.at("mu").number(limits::kLowestViewMu, 1);
  if (const auto given = setting.find("phi")) view.phi = given->number(-1e9, 1e9);
  if (setting.find("wavelength").has_value() == setting.find("band").has_value()) {
    setting.refuse("a view with either a wavelength or a band");
  }
  if (const auto given = setting.find("wavelength")) {
    view.wavelength = given->number(limits::kShortestWavelength, limits::kLongestWavelength);
  }
  if (const auto given = setting.find("band")) view.band = given->band();
  if (const auto given = setting.find("method")) {
    given->choice({kMethodNames.begin(), kMethodNames.end()});
    view.method = given->text();
  }
  if (const auto given = setting.find("reference_height")) {
    view.reference_height = given->number(-1e29, 1e29);
  }
  if (const auto given = setting.find("telescope")) read_telescope(*given, view);
  view.on_sky = view.telescope.has_value();
  if (const auto given = setting.find("plane")) {
    view.on_sky = given->choice({"box", "sky"}) == 1;
    if (view.telescope && !view.on_sky) given->refuse("\"sky\" for a view with a telescope");
  }
  return view;
}

void read_cadence(const Setting& output, OutputOptions& options) {
  if (const auto given = output.find("every_steps")) {
    options.every_steps = given->integer(1, Index{1} << 52);
  }
  if (const auto given = output.find("every_seconds")) {
    options.every_seconds = given->number(1e-3, 1e15);
    if (options.every_steps != 0) given->refuse("left out when every_steps is given");
  }
}

}  // namespace

OutputOptions read_output_options(const std::string& json) {
  const Json document = Json::parse(json);
  const Setting output = Setting(document).at("output");
  output.allow_keys({"views", "directory", "prefix", "formats", "every_steps", "every_seconds",
                     "fits_surface_height", "grey_scale", "start_date"});
  OutputOptions options;
  for (const Setting& view : output.at("views").items(limits::kViews)) {
    options.views.push_back(read_view(view));
  }
  read_cadence(output, options);
  if (const auto given = output.find("directory")) options.directory = given->text();
  if (const auto given = output.find("prefix")) {
    options.prefix = given->text();
    if (options.prefix.find('/') != std::string::npos) given->refuse("a name without a slash");
  }
  if (const auto given = output.find("formats")) {
    options.formats.clear();
    for (const Setting& format : given->items(3)) {
      const auto chosen = static_cast<Format>(format.choice({"hdf5", "fits", "png"}));
      if (std::count(options.formats.begin(), options.formats.end(), chosen) > 0) {
        given->refuse("a list without repeats");
      }
      options.formats.push_back(chosen);
    }
  }
  if (const auto given = output.find("fits_surface_height")) {
    options.fits_surface_height = given->boolean();
  }
  if (const auto given = output.find("grey_scale")) {
    const std::vector<Setting> ends = given->items(2);
    options.grey_scale = GreyScale{ends.front().number(0, 1e38), ends.back().number(0, 1e38)};
    if (options.grey_scale->black >= options.grey_scale->white) given->refuse("[black, white]");
  }
  if (const auto given = output.find("start_date")) {
    options.start_date = given->text();
    if (!is_date(options.start_date)) given->refuse("a date such as \"2000-01-01T00:00:00\"");
  }
  return options;
}

}  // namespace pretilt::io
