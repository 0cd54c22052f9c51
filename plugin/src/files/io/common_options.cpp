#include "files/io/common_options.hpp"

namespace pretilt::io {

void read_optics(const Setting& setting, ViewSpec& view) {
  if (const auto given = setting.find("reference_height")) {
    view.reference_height = given->number(-1e29, 1e29);
  }
  if (const auto given = setting.find("telescope")) {
    given->allow_keys({"aperture", "pixel"});
    view.telescope = Telescope{given->at("aperture").number(1e-3, 1e3), {}};
    if (const auto pixel = given->find("pixel")) view.telescope->pixel = pixel->number(1e-6, 1e4);
  }
  view.on_sky = view.telescope.has_value();
  if (const auto given = setting.find("plane")) {
    view.on_sky = given->choice({"box", "sky"}) == 1;
    if (view.telescope && !view.on_sky) given->refuse("\"sky\" for a view with a telescope");
  }
}

void read_schedule(const Setting& setting, Schedule& schedule) {
  const auto steps = setting.find("every_steps");
  const auto seconds = setting.find("every_seconds");
  if (steps && seconds) seconds->refuse("left out when every_steps is given");
  if (steps || seconds) {
    schedule.every_steps = steps ? steps->integer(1, Index{1} << 52) : 0;
    schedule.every_seconds = seconds ? seconds->number(1e-3, 1e15) : 0;
  }
  const auto given = setting.find("formats");
  if (!given) return;
  schedule.formats.clear();
  for (const Setting& format : given->items(3)) {
    const auto chosen = static_cast<Format>(format.choice({"hdf5", "fits", "png"}));
    if (std::count(schedule.formats.begin(), schedule.formats.end(), chosen) > 0) {
      given->refuse("a list without repeats");
    }
    schedule.formats.push_back(chosen);
  }
}

}  // namespace pretilt::io
