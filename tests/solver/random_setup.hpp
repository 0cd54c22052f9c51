// Seeded choices of all that a host can tell a solver, and a solver that follows them.
#pragma once

#include <random>

#include "api/options/options.hpp"
#include "physics/opacity/gas_law.hpp"
#include "support/base/constants.hpp"
#include "support/base/json.hpp"
#include "support/rig.hpp"
#include "support/table_file.hpp"

namespace pretilt::test {

// The standard's distributions differ between libraries. Make one draw to a statement, as compilers
// order arguments differently.
class Draws {
 public:
  explicit Draws(int seed) : random_(seed) {}

  int below(int count) { return static_cast<int>(random_() % count); }
  bool one_in(int count) { return below(count) == 0; }
  template <class T>
  T among(std::initializer_list<T> choices) {
    return choices.begin()[below(static_cast<int>(choices.size()))];
  }

 private:
  std::mt19937 random_;
};

struct Setup {
  pretilt_grid grid{};
  Json options = Json::object();
  std::map<std::pair<int, int>, Field> inputs;  // by field and band
  std::vector<int> outputs;
  pretilt_equation_of_state equation_of_state = nullptr;
};

// What a setup is made from. Any one member may be drawn again while the others stay.
class Choices {
 public:
  enum class Opacity { kBuiltIn, kTable, kLaw, kOwnMedium };
  enum class Gas { kAll, kPressure, kDensity, kIdealByPressure, kIdealByEnergy };
  enum class Capacity { kNotGiven, kBound, kEquationOfState };
  enum class Light { kNone, kBottomMap, kTopMap, kBottomFlux, kBottomSource, kBeam };
  enum class Albedo { kNone, kConstant, kBound, kOfMedium };

  Choices(Draws& draws, std::string table_path)
      : draws_(draws), table_path_(std::move(table_path)) {
    draw_grid();
    for (int part = 0; part < kParts; ++part) draw_part(part);
  }

  void draw_grid() {
    const Index nx = draws_.among({1, 4, 5, 17});
    const Index ny = nx > 5 ? 1 : draws_.among({1, 3});
    const Index nz = draws_.among({15, 24});
    grid_ = grid_of(nx, ny, nz, draws_.among({8e6, 2e7}), 1e7, 1.2e8 / static_cast<double>(nz));
    grid_.open_x = nx > 1 && draws_.one_in(12) ? 1 : 0;
  }
  void draw_any_part() { draw_part(draws_.below(kParts)); }
  void warm_up() { warmth_ *= 1.002; }

  Setup setup() const { return setup_with(opacity_); }
  // The same with the formulas of the table or the law, evaluated here as the host's own medium.
  std::optional<Setup> setup_by_formulas() const {
    if (opacity_ != Opacity::kTable && opacity_ != Opacity::kLaw) return std::nullopt;
    return setup_with(Opacity::kOwnMedium);
  }
  int bands() const { return opacity_ == Opacity::kBuiltIn || opacity_ == Opacity::kLaw ? 1 : 2; }

 private:
  static constexpr int kParts = 9;
  static constexpr double kGamma = 5.0 / 3;
  static constexpr double kWeight = 1.3;
  static constexpr double kPerMass = cgs::kBoltzmann / (kWeight * cgs::kAtomicMass);
  // The corona is hotter and more rarefied than this. The deepest gas is only hotter.
  static constexpr double kCutKelvin = 9000;
  static constexpr double kCutPressure = 1e4;

  static std::int32_t ideal_law(std::int64_t count, const double* density, const double* energy,
                                double* temperature, double* pressure, void* /*user*/) {
    for (Index i = 0; i < count; ++i) {
      pressure[i] = (kGamma - 1) * energy[i];
      temperature[i] = pressure[i] / (kPerMass * density[i]);
    }
    return 0;
  }

  void draw_part(int part) {
    switch (part) {
      case 0:
        // The built-in grey table takes longer to make than all else in a turn.
        opacity_ = draws_.one_in(8) ? Opacity::kBuiltIn : static_cast<Opacity>(1 + draws_.below(3));
        break;
      case 1:
        gas_ = static_cast<Gas>(draws_.below(5));
        break;
      case 2:
        capacity_ = static_cast<Capacity>(draws_.below(3));
        break;
      case 3:
        light_ = draws_.one_in(2) ? Light::kNone : static_cast<Light>(draws_.below(6));
        break;
      case 4:
        albedo_ = draws_.one_in(2) ? Albedo::kNone : static_cast<Albedo>(draws_.below(4));
        break;
      case 5:
        has_corona_ = draws_.one_in(2);
        is_cut_ = draws_.one_in(2);
        break;
      case 6:
        has_flow_ = draws_.one_in(2);
        has_other_heating_ = draws_.one_in(3);
        break;
      case 7:
        draw_outputs();
        break;
      default:
        draw_options();
    }
  }

  void draw_outputs() {
    outputs_ = {PRETILT_HEATING};
    for (const int field :
         {PRETILT_MEAN_INTENSITY, PRETILT_TOTAL_SOURCE, PRETILT_OPTICAL_DEPTH, PRETILT_FLUX_MAP,
          PRETILT_RELAXATION_RATE, PRETILT_FLUX_Z, PRETILT_FORCE_Z, PRETILT_EDDINGTON_ZZ}) {
      if (draws_.one_in(6)) outputs_.push_back(field);
    }
  }

  void draw_options() {
    options_ = {{"scattering_tolerance", 1e-4}, {"most_sweeps", 200}};
    const auto perhaps = [&](int odds, const char* key, std::initializer_list<Json> values) {
      if (draws_.one_in(odds)) options_[key] = draws_.among(values);
    };
    perhaps(8, "method", {"sc-linear", "sc-cubic", "pretilt-linear"});
    perhaps(2, "accuracy", {"fast", "high"});
    perhaps(2, "quadrature", {"gauss-2x3", "radau-2x4"});
    perhaps(4, "azimuth_offset", {20});
    perhaps(4, "thin_shortcut", {false});
    perhaps(4, "diffusion_shortcut", {false});
    perhaps(4, "damp_thin_gas", {true});
    perhaps(6, "optical_depth_band", {0});
    perhaps(6, "abundances", {Json{{"Fe", 7.3}}});
    perhaps(2, "sides",
            {"mirror", "vacuum", "mirror-x", "vacuum-x", Json{{"x", "vacuum"}, {"y", "mirror"}}});
    options_["threads"] = draws_.among({1, 1, 2});
  }

  Field cells(double value = 0) const { return {grid_.nx, grid_.ny, grid_.nz, value}; }
  double km_at(Index layer) const { return 1200 * (layer + 0.5) / grid_.nz - 450; }

  Field temperatures() const {
    return cells().fill([&](Index i, Index j, Index k) {
      const double relief = 40 * std::sin(2 * kPi * i / grid_.nx + 1) * std::cos(j);
      const double km = km_at(k) + relief;
      const double corona = has_corona_ && km > 600 ? 12000 : 0;
      return warmth_ * (4600 + 5000 / (1 + std::exp((km + 40) / 80)) + std::max(-3 * km, 0.0)) +
             corona;
    });
  }

  void add_gas(Setup& setup, const Field& t, const Field& p, const Field& rho) const {
    const auto bind = [&](int field, const Field& values) { setup.inputs[{field, 0}] = values; };
    const Field energy = cells().fill([&](auto... at) { return p(at...) / (kGamma - 1); });
    if (gas_ != Gas::kPressure) bind(PRETILT_DENSITY, rho);
    if (gas_ != Gas::kDensity && gas_ != Gas::kIdealByEnergy) bind(PRETILT_PRESSURE, p);
    if (gas_ == Gas::kIdealByEnergy) bind(PRETILT_ENERGY, energy);
    if (is_ideal()) {
      setup.options["ideal_gas"] = {{"gamma", kGamma}, {"molecular_weight", kWeight}};
      return;
    }
    bind(PRETILT_TEMPERATURE, t);
    if (capacity_ == Capacity::kBound) {
      bind(PRETILT_HEAT_CAPACITY,
           cells().fill([&](auto... at) { return energy(at...) / t(at...); }));
    } else if (capacity_ == Capacity::kEquationOfState) {
      bind(PRETILT_ENERGY, energy);
      setup.equation_of_state = ideal_law;
    }
  }

  // The table is clamped at its last node, which this gas stays below.
  void add_own_medium(Setup& setup, const Field& t, const Field& p, const Field& rho) const {
    const bool by_law = opacity_ == Opacity::kLaw;
    // Such cells have no source either, which the classic methods would interpolate.
    const auto is_cut = [&](auto... at) {
      return is_cut_ && t(at...) > kCutKelvin && p(at...) < kCutPressure;
    };
    for (int band = 0; band < bands(); ++band) {
      setup.inputs[{PRETILT_EXTINCTION, band}] = cells().fill([&](auto... at) {
        if (is_cut(at...)) return 0.0;
        return rho(at...) * (by_law ? std::sqrt(rho(at...) / 3e-7) * std::pow(t(at...) / 6400, 4)
                                    : TableFile::opacity(t(at...), p(at...), band));
      });
      setup.inputs[{PRETILT_SOURCE, band}] = cells().fill([&](auto... at) {
        if (is_cut(at...)) return 0.0;
        return by_law ? cgs::kStefanBoltzmann / kPi * std::pow(t(at...), 4)
                      : TableFile::source(t(at...), band);
      });
    }
  }

  void add_light(Setup& setup) const {
    const std::vector<double> fluxes(bands(), 3e10);
    if (light_ == Light::kBottomFlux) setup.options["bottom"] = {{"flux", fluxes}};
    if (light_ == Light::kBottomSource) setup.options["bottom"] = "source";
    if (light_ == Light::kBeam) setup.options["beam"] = {{"mu", 0.6}, {"flux", fluxes}};
    if (albedo_ == Albedo::kConstant) setup.options["scattering"] = 0.8;
    if (albedo_ == Albedo::kOfMedium) setup.options["scattering"] = true;
    for (int band = 0; band < bands(); ++band) {
      if (light_ == Light::kBottomMap)
        setup.inputs[{PRETILT_BOTTOM_INTENSITY, band}] = Field(grid_.nx, grid_.ny, 1, 1e11);
      if (light_ == Light::kTopMap)
        setup.inputs[{PRETILT_TOP_INTENSITY, band}] = Field(grid_.nx, grid_.ny, 1, 2e9);
      if (albedo_ != Albedo::kBound) continue;
      setup.inputs[{PRETILT_ALBEDO, band}] =
          cells().fill([&](Index, Index, Index k) { return 0.9 * k / grid_.nz; });
    }
  }

  // Pressure and density agree with the law by which pretilt derives one from the other.
  Setup setup_with(Opacity opacity) const {
    static const GasLaw kBuiltIn(updated_options("{}", "{}", "").elements, GasFields::kPressure);
    Setup setup{.grid = grid_, .options = options_, .outputs = outputs_};
    const Field t = temperatures();
    const Field p =
        cells().fill([&](Index, Index, Index k) { return 1.2e5 * std::exp(-km_at(k) / 160); });
    const Field rho = cells().fill([&](auto... at) {
      return is_ideal() ? p(at...) / (kPerMass * t(at...)) : kBuiltIn.other(t(at...), p(at...));
    });
    add_gas(setup, t, p, rho);
    add_light(setup);
    if (opacity == Opacity::kOwnMedium) add_own_medium(setup, t, p, rho);
    if (opacity == Opacity::kTable) setup.options["opacity_table"] = table_path_;
    if (opacity == Opacity::kLaw) {
      setup.options["opacity_law"] = {{"opacity", 1},
                                      {"density", 3e-7},
                                      {"density_power", 0.5},
                                      {"temperature", 6400},
                                      {"temperature_power", 4}};
    }
    if (is_cut_) {
      setup.options["transition_region"] = {{"temperature", kCutKelvin},
                                            {"pressure", kCutPressure}};
    }
    if (has_flow_) {
      setup.inputs[{PRETILT_VELOCITY_Z, 0}] = cells(1e5);
      setup.inputs[{PRETILT_MAGNETIC_X, 0}] = cells(500);
    }
    if (has_other_heating_) setup.inputs[{PRETILT_OTHER_HEATING, 0}] = cells(1);
    return setup;
  }

  bool is_ideal() const { return gas_ == Gas::kIdealByPressure || gas_ == Gas::kIdealByEnergy; }

  Draws& draws_;
  std::string table_path_;
  pretilt_grid grid_{};
  Opacity opacity_{};
  Gas gas_{};
  Capacity capacity_{};
  Light light_{};
  Albedo albedo_{};
  bool has_corona_ = false, is_cut_ = false, has_flow_ = false, has_other_heating_ = false;
  double warmth_ = 1;
  Json options_;
  std::vector<int> outputs_;
};

// As a host does, it tells the solver only what has changed, and overwrites arrays that stay bound.
class Follower {
 public:
  explicit Follower(const Setup& setup) : rig(setup.grid) { follow(setup); }

  void follow(const Setup& next) {
    Json changes = Json::object();
    for (const auto& option : setup_.options.items()) changes[option.key()] = nullptr;
    for (const auto& option : next.options.items()) {
      changes[option.key()] = option.value();
      if (setup_.options.value(option.key(), Json()) == option.value()) changes.erase(option.key());
    }
    if (!changes.empty()) rig.set(changes.dump());
    for (const auto& [key, values] : setup_.inputs) {
      if (!next.inputs.contains(key)) unbind(key.first, key.second);
    }
    for (const auto& [key, values] : next.inputs) {
      if (setup_.inputs.contains(key)) {
        std::ranges::copy(values.values, rig.bound(key.first, key.second).values.begin());
      } else {
        rig.bind(key.first, values, key.second);
      }
    }
    if (next.outputs != setup_.outputs) {
      for (const int field : setup_.outputs) unbind(field, 0);
      for (const int field : next.outputs) rig.bind(field, rig.blank(field == PRETILT_FLUX_MAP));
    }
    rig.solver().call(pretilt_set_equation_of_state, next.equation_of_state, nullptr);
    setup_ = next;
  }

  void follow_to_new_grid(const Setup& next) {
    follow({.options = setup_.options});
    rig.solver().call(pretilt_set_grid, &next.grid);
    if (next.grid.open_x == 0) rig.solver().call(pretilt_restore_memory, nullptr);
    follow(next);
  }

  const Setup& setup() const { return setup_; }

  Rig rig;

 private:
  void unbind(int field, int band) const { rig.solver().call(pretilt_bind, field, band, nullptr); }

  Setup setup_;
};

}  // namespace pretilt::test
