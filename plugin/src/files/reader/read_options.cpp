#include "files/reader/read_options.hpp"

#include "support/base/json.hpp"
#include "support/base/limits.hpp"
#include "support/base/text.hpp"

namespace pretilt::reader {
namespace {

// Calls take(name, setting) for each item of the option, which may name the scalar fields too.
template <class Take>
void for_each_named(const Setting& root, const char* option, std::vector<std::string_view> names,
                    const Take& take) {
  const auto entry = root.find(option);
  if (!entry) return;
  names.insert(names.begin(), {"temperature", "pressure", "density", "extinction", "source",
                               "albedo", "heat_capacity", "electron_density"});
  entry->allow_keys(names);
  for (const std::string_view name : names) {
    if (const auto item = entry->find(name)) take(std::string(name), *item);
  }
}

std::string read_axes(const Setting& setting) {
  std::string axes = setting.text();
  const auto is_single = [&](char letter) {
    return std::string_view("xyzt").find(letter) != std::string_view::npos &&
           axes.find(letter) == axes.rfind(letter);
  };
  if (!std::all_of(axes.begin(), axes.end(), is_single) || axes.find('z') == std::string::npos) {
    setting.refuse("the stored axes from the slowest, each once, as in zyx, zx or tzyx");
  }
  return axes;
}

void read_geometry(const Setting& root, ReadOptions& options) {
  for (int axis = 0; axis < 3; ++axis) {
    if (const auto entry = root.find(concat('d', "xyz"[axis]))) {
      options.spacing[axis] = entry->number(1e-20, 1e30);
    }
  }
  if (const auto entry = root.find("ghosts"); entry && entry->json().is_object()) {
    entry->allow_keys({"x", "y", "z"});
    for (int axis = 0; axis < 3; ++axis) {
      const auto along = entry->find(concat("xyz"[axis]));
      options.ghosts[axis] = along ? along->integer(0, limits::kGhosts) : 0;
    }
  } else if (entry) {
    options.ghosts.fill(entry->integer(0, limits::kGhosts));
  }
  if (const auto entry = root.find("sides")) {
    const int choice = entry->choice({"periodic", "open-x", "open-y", "open", "mirror", "mirror-x",
                                      "mirror-y", "vacuum", "vacuum-x", "vacuum-y"});
    if (choice < 4) {
      options.open_sides = {choice % 2 == 1, choice >= 2};
    } else {
      options.solver_sides = entry->text();
    }
  }
  if (const auto entry = root.find("flip")) {
    const std::vector<std::string_view> names{"x",          "y",          "velocity_x",
                                              "velocity_y", "velocity_z", "magnetic_x",
                                              "magnetic_y", "magnetic_z"};
    for (const Setting& name : entry->items(8)) options.flipped.emplace(names[name.choice(names)]);
  }
  if (const auto entry = root.find("shape")) {
    for (const Setting& size : entry->items(3))
      options.shape.push_back(size.integer(1, limits::kCellsPerAxis));
    if (options.shape.size() != 3) entry->refuse("three sizes, in the order of a MURaM header");
  }
  root.read("axes", options.axes, read_axes);
  root.read("z_down", options.z_down, &Setting::boolean);
  root.read("turn_over", options.turn_over, &Setting::boolean);
}

}  // namespace

ReadOptions parse_read_options(std::string_view json) {
  const Json document = parse_json(json, "the reader's options");
  const Setting root(document);
  root.allow_keys({"iteration", "eos", "axes", "z_down", "turn_over", "float64", "dx", "dy", "dz",
                   "ghosts", "sides", "columns", "dataset", "unit", "log", "flip", "shape"});
  ReadOptions options;
  read_geometry(root, options);
  constexpr Index kLatest = Index{1} << 52;
  root.read("iteration", options.iteration, &Setting::integer, -kLatest, kLatest);
  root.read("eos", options.eos, &Setting::text);
  root.read("float64", options.float64, &Setting::boolean);
  if (const auto entry = root.find("columns")) {
    for (const Setting& name : entry->items(1024)) options.columns.push_back(name.text());
  }
  for_each_named(root, "dataset",
                 {"x", "y", "z", "velocity_x", "velocity_y", "velocity_z", "magnetic_x",
                  "magnetic_y", "magnetic_z", "microturbulence", "electron_pressure"},
                 [&](auto name, const Setting& path) { options.datasets[name] = path.text(); });
  for_each_named(
      root, "unit", {"length", "velocity", "magnetic", "angle", "column_mass", "kappa"},
      [&](auto name, const Setting& cgs) { options.units[name] = cgs.number(1e-60, 1e60); });
  for_each_named(root, "log", {}, [&](auto name, const Setting& base) {
    options.logarithms[name] = static_cast<Logarithm>(base.choice({"none", "ln", "log10"}));
  });
  return options;
}

Scale ReadOptions::scale_of(const std::string& field, Scale fallback, const std::string& named_unit,
                            const std::string& place) const {
  const std::string quantity = quantity_of(field);
  const std::optional<Scale> named =
      named_unit.empty() ? std::nullopt : scale_for_unit(quantity, named_unit);
  if (!named && !named_unit.empty() && !units.contains(quantity)) {
    fail(PRETILT_ERROR_FILE, place, " has the unit \"", excerpt(named_unit),
         "\", which is not known for ", quantity, "; give its value in cgs with --unit ", quantity,
         "=FACTOR");
  }
  Scale scale = fallback;
  if (named) scale.unit = named->unit;
  if (named && named->logarithm != Logarithm::kNone) scale.logarithm = named->logarithm;
  if (units.contains(quantity)) scale.unit = units.at(quantity);
  if (logarithms.contains(field)) scale.logarithm = logarithms.at(field);
  return scale;
}

std::string ReadOptions::order_or(const std::string& fallback) const {
  if (axes.empty()) return fallback;
  if (axes.size() != 3 || axes.find('t') != std::string::npos) {
    fail(PRETILT_ERROR_ARGUMENT, "--axes is \"", axes,
         "\"; it must list x, y and z once each, the slowest first, as in zyx");
  }
  return axes;
}

}  // namespace pretilt::reader
