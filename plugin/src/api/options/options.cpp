#include "api/options/options.hpp"

#include "api/dispatch/dispatch.hpp"
#include "physics/opacity/composition.hpp"
#include "support/base/fingerprint.hpp"
#include "support/base/json.hpp"
#include "support/base/limits.hpp"
#include "support/base/text.hpp"

namespace pretilt {
namespace {

constexpr int kFormatVersion = 1;

void check_keys(const Setting& root) {
  // A later format may have other keys, so its version is the better message.
  if (const auto version = root.json().is_object() ? root.find("format_version") : std::nullopt;
      version && version->json() != kFormatVersion) {
    version->refuse(concat(kFormatVersion, ", the only format that this release reads"));
  }
  root.allow_keys({"method",
                   "accuracy",
                   "quadrature",
                   "azimuth_offset",
                   "opacity_table",
                   "opacity_law",
                   "ideal_gas",
                   "real_gas",
                   "blocks",
                   "sides",
                   "abundances",
                   "mixture",
                   "metallicity",
                   "transition_region",
                   "optical_depth_band",
                   "bottom",
                   "beam",
                   "diffusion_shortcut",
                   "thin_shortcut",
                   "damp_thin_gas",
                   "most_inner_steps",
                   "most_lag",
                   "scattering",
                   "scattering_tolerance",
                   "most_sweeps",
                   "check_units",
                   "lines",
                   "threads",
                   "simd",
                   "output",
                   "format_version"});
}

Quadrature read_quadrature(const Setting& setting) {
  if (!setting.json().is_array()) {
    const auto named = setting.json().is_string() ? named_quadrature(setting.text()) : std::nullopt;
    if (!named) {
      setting.refuse(concat("a4, a6, a8, gauss-NxM or radau-NxM (with N up to ", kMaxPolarAngles,
                            " polar angles and M up to ", kMaxAzimuths,
                            " azimuths), or a list of directions"));
    }
    return *named;
  }
  Quadrature set;
  double total = 0;
  for (const Setting& item : setting.items(limits::kDirections)) {
    item.allow_keys({"mu", "phi", "weight"});
    set.push_back({item.at("mu").number(limits::kLowestQuadratureMu, 1),
                   item.at("phi").number(-1e9, 1e9), item.at("weight").number(0, 1)});
    total += set.back().weight;
  }
  if (std::abs(total - 1) > 1e-3) {
    fail(PRETILT_ERROR_OPTIONS, "the weights of option \"quadrature\" sum to ", total,
         ", not 1; list the upward directions only, and each brings its opposite");
  }
  for (RayPair& pair : set) pair.weight /= total;
  return set;
}

std::optional<TransitionRegion> read_transition_region(const Setting& setting) {
  TransitionRegion region;
  if (setting.json().is_boolean()) {
    return setting.boolean() ? std::optional(region) : std::nullopt;
  }
  if (!setting.json().is_object()) setting.refuse("true, false, or a temperature and a pressure");
  setting.allow_keys({"temperature", "pressure"});
  if (const auto given = setting.find("temperature")) region.temperature = given->number(0, 1e38);
  if (const auto given = setting.find("pressure")) region.pressure = given->number(0, 1e38);
  return region;
}

// One for each band. A single band's needs no list.
std::vector<double> read_fluxes(const Setting& setting, bool may_be_negative) {
  constexpr double kLargestFlux = 1e30;
  const double lowest = may_be_negative ? -kLargestFlux : 0;
  if (!setting.json().is_array()) return {setting.number(lowest, kLargestFlux)};
  std::vector<double> fluxes;
  for (const Setting& item : setting.items(limits::kBands)) {
    fluxes.push_back(item.number(lowest, kLargestFlux));
  }
  return fluxes;
}

Beam read_beam(const Setting& setting) {
  setting.allow_keys({"mu", "phi", "flux"});
  Beam beam;
  beam.from.mu = setting.at("mu").number(limits::kLowestViewMu, 1);
  if (const auto phi = setting.find("phi")) beam.from.phi = phi->number(-1e9, 1e9);
  beam.flux = read_fluxes(setting.at("flux"), /*may_be_negative=*/false);
  return beam;
}

Sides read_sides(const Setting& setting) {
  if (setting.json().is_object()) {
    setting.allow_keys({"x", "y"});
    const auto along = [&](const char* axis) {
      const auto given = setting.find(axis);
      return static_cast<Side>(given ? given->choice({kSideNames.begin(), kSideNames.end()}) : 0);
    };
    return {along("x"), along("y")};
  }
  using enum Side;
  constexpr std::array<Sides, 7> kByWord{{{kPeriodic, kPeriodic},
                                          {kMirror, kMirror},
                                          {kMirror, kPeriodic},
                                          {kPeriodic, kMirror},
                                          {kVacuum, kVacuum},
                                          {kVacuum, kPeriodic},
                                          {kPeriodic, kVacuum}}};
  return kByWord[setting.choice(
      {"periodic", "mirror", "mirror-x", "mirror-y", "vacuum", "vacuum-x", "vacuum-y"})];
}

GridChoice read_grid_choice(const Setting& setting) {
  setting.allow_keys({"level", "lowest", "highest"});
  GridChoice choice;
  if (const auto given = setting.find("level"))
    choice.level = static_cast<int>(given->integer(0, limits::kLevels));
  if (const auto given = setting.find("lowest")) choice.lowest = given->number(-1e38, 1e38);
  if (const auto given = setting.find("highest")) choice.highest = given->number(-1e38, 1e38);
  return choice;
}

// What says how to read the host's gas.
void read_host_options(const Setting& root, Options& options) {
  if (const auto given = root.find("opacity_law")) {
    options.opacity_law = read_opacity_law(*given);
    if (!options.opacity_table.empty())
      fail(PRETILT_ERROR_OPTIONS,
           R"("opacity_law" and "opacity_table" are both set; drop one of them)");
  }
  if (const auto given = root.find("ideal_gas")) {
    given->allow_keys({"gamma", "molecular_weight"});
    options.ideal_gas = {given->at("gamma").number(1.0001, 10),
                         given->at("molecular_weight").number(0.01, 1000)};
  }
  root.read("real_gas", options.real_gas, &Setting::boolean);
  if (options.real_gas && options.ideal_gas)
    fail(PRETILT_ERROR_OPTIONS, R"("real_gas" and "ideal_gas" are both set; drop one of them)");
  if (const auto given = root.find("blocks")) options.blocks = read_grid_choice(*given);
}

const Kernels* read_simd(const std::optional<Setting>& setting) {
  const std::vector<const Kernels*> available = available_kernels();
  std::vector<std::string_view> names{"auto"};
  for (const Kernels* kernels : available) names.push_back(kernels->name);
  return available[std::max(setting ? setting->choice(names) - 1 : 0, 0)];
}

Options read_options(const Setting& root) {
  Options options{};
  if (const auto given = root.find("method")) {
    options.method =
        static_cast<MethodKind>(given->choice({kMethodNames.begin(), kMethodNames.end()}));
  }
  if (const auto given = root.find("accuracy")) {
    options.accuracy = static_cast<AccuracyLevel>(given->choice({"fast", "default", "high"}));
  }
  const Json default_set = "a4";
  options.quadrature = read_quadrature(root.find("quadrature").value_or(Setting(default_set)));
  if (const auto given = root.find("azimuth_offset")) {
    for (RayPair& pair : options.quadrature) pair.phi += given->number(-1e12, 1e12);
  }
  if (const auto given = root.find("opacity_table"))
    options.opacity_table = read_table_choices(*given);
  read_host_options(root, options);
  options.elements = read_elements(root);
  if (const auto given = root.find("lines")) options.lines = read_lines(*given);
  if (const auto given = root.find("transition_region")) {
    options.transition_region = read_transition_region(*given);
    options.transition_region_is_set = true;
  }
  if (const auto given = root.find("optical_depth_band")) {
    options.optical_depth_band = given->band();
  }
  if (const auto given = root.find("bottom"); given && given->json().is_object()) {
    given->allow_keys({"flux"});
    options.bottom_flux = read_fluxes(given->at("flux"), /*may_be_negative=*/true);
  } else if (given) {
    options.diffusive_bottom = given->choice({"auto", "source"}) == 0;
  }
  if (const auto given = root.find("sides")) options.sides = read_sides(*given);
  if (const auto given = root.find("beam")) options.beam = read_beam(*given);
  if (const auto given = root.find("diffusion_shortcut")) {
    options.diffusion_shortcut = given->boolean();
  }
  if (const auto given = root.find("thin_shortcut")) options.thin_shortcut = given->boolean();
  if (const auto given = root.find("damp_thin_gas")) options.damp_thin_gas = given->boolean();
  if (const auto given = root.find("most_inner_steps")) {
    options.max_inner_steps = given->integer(1, limits::kInnerSteps);
  }
  if (const auto given = root.find("most_lag")) options.max_lag = given->number(1e-6, 0.5);
  if (const auto given = root.find("scattering")) {
    if (!given->json().is_boolean() && !given->json().is_number())
      given->refuse("true, false, or an albedo from 0 to 1");
    if (given->json().is_number()) options.albedo = given->number(0, 1);
    options.scattering = options.albedo || given->boolean();
  }
  if (const auto given = root.find("scattering_tolerance"))
    options.scattering_tolerance = given->number(1e-6, 0.1);
  if (const auto given = root.find("most_sweeps")) options.max_sweeps = given->integer(1, 10000);
  if (const auto given = root.find("check_units")) options.check_units = given->boolean();
  if (const auto given = root.find("threads")) {
    options.threads = static_cast<int>(given->integer(0, limits::kThreads));
  }
  options.kernels = read_simd(root.find("simd"));
  // libpretilt_io reads what is inside.
  if (const auto given = root.find("output")) {
    if (!given->json().is_object()) given->refuse("a JSON object");
    options.has_output = true;
  }
  return options;
}

}  // namespace

Options updated_options(std::string_view current_json, std::string_view changes,
                        std::string_view name) {
  const Json changed = parse_json(changes, name);
  check_keys(Setting(changed));
  Json merged = Json::parse(current_json);
  for (const auto& item : changed.items()) {
    merged.erase(item.key());
    if (!item.value().is_null()) merged[item.key()] = item.value();
  }
  merged["format_version"] = kFormatVersion;
  Options options = read_options(Setting(merged));
  options.json = merged.dump();
  options.names_table = changed.contains("opacity_table") || changed.contains("opacity_law");
  // Ranks may differ in these. The table's contents are compared, not its path.
  for (const char* key : {"threads", "simd", "opacity_table"}) merged.erase(key);
  options.fingerprint = Fingerprint().add(merged.dump()).value();
  return options;
}

std::string option_at(const Options& options, std::string_view path) {
  const std::string key(path.substr(1, path.find('/', 1) - 1));
  check_keys(Setting(Json{{key, kFormatVersion}}));
  if (path.find('~') != std::string_view::npos) {
    fail(PRETILT_ERROR_ARGUMENT, "no option has a tilde in its path \"", excerpt(path), "\"");
  }
  const Json all = Json::parse(options.json);
  const Json::json_pointer place{std::string(path)};
  return all.contains(place) ? all.at(place).dump() : "null";
}

}  // namespace pretilt
