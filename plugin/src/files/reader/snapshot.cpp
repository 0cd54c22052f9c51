#include "files/reader/snapshot.hpp"

#include <cstring>

#include "files/reader/formats.hpp"
#include "support/base/json.hpp"
#include "support/base/text.hpp"

namespace pretilt::reader {
namespace {

std::string listed(const std::vector<Index>& iterations) {
  if (iterations.size() > 8) {
    return concat(iterations.size(), " from ", iterations.front(), " to ", iterations.back());
  }
  return joined(iterations);
}

Index choose(const std::vector<Index>& held, std::optional<Index> requested,
             const std::string& path) {
  if (!requested && held.size() > 1) {
    fail(PRETILT_ERROR_ARGUMENT, path, " holds several iterations (", listed(held),
         "); choose one with --iteration");
  }
  if (requested && std::find(held.begin(), held.end(), *requested) == held.end()) {
    fail(PRETILT_ERROR_FILE, path, " has no iteration ", *requested, "; it holds ", listed(held));
  }
  return requested.value_or(held.front());
}

// `values` points to the first cell to copy, and `steps` are its strides along x, y and z.
template <class Number>
void copy_block(const float* values, const std::array<Index, 3>& steps, const Box& block,
                double factor, const pretilt_array& target) {
  for (Index y = 0; y < block.y.size(); ++y) {  // one slice stays in cache, whatever its order
    for (Index z = 0; z < block.z.size(); ++z) {
      char* cell = static_cast<char*>(target.data) + y * target.stride_y + z * target.stride_z;
      const float* const row = values + y * steps[1] + z * steps[2];
      for (Index x = 0; x < block.x.size(); ++x, cell += target.stride_x) {
        const auto value = static_cast<Number>(factor * row[x * steps[0]]);
        std::memcpy(cell, &value, sizeof value);
      }
    }
  }
}

}  // namespace

Snapshot::Snapshot(const std::string& path, const ReadOptions& options)
    : path_(path), flipped_(options.flipped) {
  const Series series = find_series(path, options);
  const Index iteration = choose(series.iterations, options.iteration, path);
  stored_ = series.open(iteration);
  resolve_into_components(stored_);
  resolve_electron_pressure(stored_);
  geometry_ = find_geometry(stored_, options, path);
  description_ = describe(iteration);
  if (!options.solver_sides.empty()) stored_.solver_options["sides"] = options.solver_sides;
  solver_options_ = stored_.solver_options.dump(-1, ' ', false, Json::error_handler_t::replace);
  for (const std::string& name : flipped_) {
    if (name.size() > 1) field(name, 0);  // which must exist
  }
}

double Snapshot::sign_of(const StoredField& field) const {
  const std::string& name = field.name;
  if (name.size() < 2 || name[name.size() - 2] != '_') return 1;
  const std::string axis = name.substr(name.size() - 1);
  const bool with_axis =
      field.is_upright ? flipped_.contains(axis) : geometry_.is_negated[axis[0] - 'x'];
  return with_axis != flipped_.contains(name) ? -1 : 1;
}

std::string Snapshot::note_for_spectra() const {
  std::vector<std::string> lacking;
  for (const std::string kind : {"velocity", "magnetic", "microturbulence"}) {
    const auto is_of_kind = [&](const StoredField& field) { return field.name.starts_with(kind); };
    const Index found = std::ranges::count_if(stored_.fields, is_of_kind);
    if (found == (kind == "microturbulence" ? 1 : 3)) continue;
    lacking.push_back(
        concat(found == 0 ? "no " : "only part of the ", kind, kind == "magnetic" ? " field" : ""));
  }
  if (lacking.empty() || stored_.unknown.empty()) return "";
  std::vector<std::string> names(stored_.unknown.size());
  std::ranges::transform(stored_.unknown, names.begin(), excerpt);
  return concat("the input has ", joined(lacking), ", and these were not used: \"",
                joined(names, "\", \""), "\". --columns or --dataset can say what they are");
}

pretilt_grid Snapshot::grid() const {
  const auto& [x, y, z] = geometry_.axes;
  pretilt_grid grid{};
  grid.struct_size = sizeof grid;
  std::tie(grid.nx, grid.ny, grid.nz) = std::tuple(x.kept.size(), y.kept.size(), z.kept.size());
  std::tie(grid.dx, grid.dy, grid.dz) = std::tie(x.spacing, y.spacing, z.spacing);
  std::tie(grid.open_x, grid.open_y) = std::tie(x.is_open, y.is_open);
  grid.z = geometry_.heights.empty() ? nullptr : geometry_.heights.data();
  return grid;
}

std::string Snapshot::describe(Index iteration) const {
  nlohmann::ordered_json description{{"format", stored_.format},
                                     {"iteration", iteration},
                                     {"time", stored_.time},
                                     {"stored_axes", stored_.fields.front().order},
                                     {"length_unit", stored_.length_unit},
                                     {"reversed_axes", ""},
                                     {"unknown_spacings", ""},
                                     {"fields", Json::object()},
                                     {"notes", stored_.notes},
                                     {"unused", stored_.unused},
                                     {"note_for_spectra", note_for_spectra()},
                                     {"microturbulence", stored_.microturbulence},
                                     {"format_version", 1}};
  for (int axis = 0; axis < 3; ++axis) {
    const AxisPlacement& placed = geometry_.axes[axis];
    const auto append_to = [&](const char* key) {
      description[key].get_ref<std::string&>() += "xyz"[axis];
    };
    if (placed.is_reversed) append_to("reversed_axes");
    if (placed.is_spacing_unknown) append_to("unknown_spacings");
  }
  for (const StoredField& field : stored_.fields) {
    description["fields"][field.name] = {{"bands", field.bands}, {"origin", field.origin}};
  }
  for (const std::string& note : geometry_.notes) description["notes"].push_back(note);
  return description.dump(-1, ' ', false, Json::error_handler_t::replace);
}

const StoredField& Snapshot::field(const std::string& name, int band) const {
  const StoredField* const found = stored_.find(name);
  if (found == nullptr) {
    std::vector<std::string_view> names;
    names.reserve(stored_.fields.size());
    for (const StoredField& field : stored_.fields) names.push_back(field.name);
    fail(PRETILT_ERROR_ARGUMENT, path_, " has no field \"", excerpt(name), "\"",
         suggestion(name, names));
  }
  if (band < 0 || band >= found->bands) {
    fail(PRETILT_ERROR_ARGUMENT, path_, ": the ", name, " has no band ", band, ", but 0 to ",
         found->bands - 1);
  }
  return *found;
}

void Snapshot::read(const std::string& name, int band, const Box& block,
                    const pretilt_array& target) const {
  const StoredField& source = field(name, band);
  Box cells = block;
  for (int axis = 0; axis < 3; ++axis) {
    Range& range = along(cells, "xyz"[axis]);
    range = geometry_.axes[axis].stored(range);
  }
  const Values values = source.read(cells, band);
  std::array<Index, 3> steps = strides_in(source.order, cells);
  const float* first = values.data();
  for (int axis = 0; axis < 3; ++axis) {
    if (!geometry_.axes[axis].is_reversed) continue;
    first += (along(cells, "xyz"[axis]).size() - 1) * steps[axis];
    steps[axis] = -steps[axis];
  }
  const double sign = sign_of(source);
  (target.type == PRETILT_FLOAT64 ? copy_block<double>
                                  : copy_block<float>)(first, steps, block,
                                                       sign / (target.unit == 0 ? 1 : target.unit),
                                                       target);
}

}  // namespace pretilt::reader
