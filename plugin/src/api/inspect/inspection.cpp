#include "api/inspect/inspection.hpp"

#include <iomanip>

#include "api/inspect/periodicity.hpp"
#include "api/inspect/resolution.hpp"
#include "api/inspect/stratification.hpp"
#include "api/inspect/surface.hpp"
#include "api/inspect/validity.hpp"
#include "support/base/json.hpp"

namespace pretilt::inspect {
namespace {

class Inspector {
 public:
  Inspector(const Atmosphere& atmosphere, const Grid& grid, const Options& options,
            Communicator& comm)
      : atmosphere_(atmosphere),
        grid_(grid),
        options_(options),
        comm_(comm),
        sample_(take_sample(atmosphere, grid, comm)) {}

  Inspection run() {
    check_atmosphere();
    return result_;
  }

 private:
  void check_atmosphere() {
    if (!sample_.invalid_value.empty()) {
      note("invalid", sample_.invalid_value).cause = sample_.invalid_is_negative ? "negative" : "";
      return;
    }
    const std::optional<Stratification> stratification =
        find_stratification(sample_, atmosphere_.is_gas());
    const Temperatures temperatures =
        layer_temperatures(sample_.along[stratification ? stratification->axis : kAlongZ]);
    const Surface surface = find_surface(sample_.along[kAlongZ], atmosphere_, grid_);
    result_.looks_like_star = stratification && temperatures.are_stellar();
    result_.surface_height = surface.height;
    result_.total_optical_depth = surface.total_optical_depth;
    result_.gravity = surface.gravity;

    const bool gas_is_sound = !atmosphere_.is_gas() || check_gas(temperatures);
    // Any further finding would only repeat that the box does not stand upright.
    if (stratification && !check_direction(*stratification)) return;
    if (result_.looks_like_star && gas_is_sound) {
      check_surface(surface, stratification->scale_heights);
      check_corona(temperatures);
    }
    if (atmosphere_.is_gas() && gas_is_sound) check_validity();
    check_sides(kAlongX, grid_.dx, !grid_.open_x && grid_.sides.x == Side::kPeriodic);
    check_sides(kAlongY, grid_.dy, !grid_.open_y && grid_.sides.y == Side::kPeriodic);
  }

  bool has_found(std::initializer_list<std::string_view> kinds) const {
    return std::ranges::any_of(result_.findings, [&](const Finding& finding) {
      return std::ranges::count(kinds, finding.kind) > 0;
    });
  }

  // A finding that only follows from an earlier one is left out.
  void check_validity() {
    const CellRows& columns = sample_.along[kAlongZ];
    const bool is_star = result_.looks_like_star && !has_found({"lengths"});
    if (is_star)
      result_.median_column = median_column(columns, atmosphere_, grid_, options_.elements);
    if (is_star && options_.check_units) check_molecular_weight(result_);
    if (atmosphere_.table == atmosphere_.built_in || has_found({"lengths", "corona"})) return;
    if (!has_found({"table"})) check_range_of_table(columns, atmosphere_, result_);
    // The option "scattering" takes the gas out of LTE.
    if (is_star && !options_.scattering && !atmosphere_.has_albedo)
      check_chromospheric_loss(columns, atmosphere_, grid_, result_);
  }

  template <class... Parts>
  Finding& note(const std::string& kind, const Parts&... parts) {
    return result_.findings.emplace_back(Finding{kind, concat(std::setprecision(3), parts...)});
  }
  // Laboratory boxes and test problems may be meant as they are.
  template <class... Parts>
  Finding& note_grave(const std::string& kind, const Parts&... parts) {
    Finding& finding = note(kind, parts...);
    finding.is_grave = result_.looks_like_star;
    return finding;
  }

  bool check_gas(const Temperatures& temperatures) {
    if (!options_.check_units) return true;
    if (temperatures.hottest < 1e3) {
      note("cold", "no layer is warmer than ", temperatures.hottest,
           " K; is the temperature a logarithm, or in another unit?");
      return false;
    }
    const std::optional<double> weight = odd_molecular_weight(sample_.along[kAlongZ]);
    if (!weight) return true;
    note_grave("gas-law", "pressure, density and temperature give a mean molecular weight of ",
               *weight, ", where a star's gas has 0.5 to 4; ",
               *weight > 4e3 && *weight < 3e4
                   ? "that is what SI units give when they are taken for cgs"
                   : "one of them is in another unit, or is another quantity");
    return false;
  }

  bool check_direction(const Stratification& stratification) {
    const char* const field = atmosphere_.is_gas() ? "the pressure" : "the extinction";
    const double factor = std::exp(std::abs(stratification.scale_heights));
    if (stratification.axis != kAlongZ) {
      const char axis = "xy"[stratification.axis];
      note_grave(concat("vertical-is-", axis), field, " changes by a factor of ", factor, " along ",
                 axis, ", more than along z; the axes seem to be in another order");
    } else if (stratification.scale_heights < 0) {
      note_grave("upside-down", field, " rises with z by a factor of ", factor,
                 "; the box seems to be upside down")
          .repair = result_.looks_like_star ? Finding::kTurnOver : Finding::kNone;
    }
    return stratification.axis == kAlongZ && stratification.scale_heights > 0;
  }

  std::string symptom_of(const Surface& surface) const {
    if (surface.total_optical_depth < 1) {
      return atmosphere_.is_lit_from_below
                 ? ""
                 : concat(std::setprecision(3), "the whole box has an optical depth of only ",
                          surface.total_optical_depth);
    }
    return surface.is_far_below_temperature_rise
               ? "it turns opaque far below where its temperature climbs"
           : surface.is_far_above_temperature_rise
               ? "it turns opaque far above where its temperature climbs"
               : "";
  }

  // The table is at fault if the surface is in its place with the built-in continuum.
  bool check_table(const Surface& surface, const std::string& symptom) {
    if (atmosphere_.table == atmosphere_.built_in ||
        (symptom.empty() && !surface.is_beyond_the_table))
      return true;
    Atmosphere without_table = atmosphere_;
    without_table.table = atmosphere_.built_in;
    without_table.band = without_table.table->bands.data();
    if (!symptom_of(find_surface(sample_.along[kAlongZ], without_table, grid_)).empty())
      return true;
    note("table", "with the opacity table, ",
         symptom.empty() ? "the surface lies beyond the table's range of temperature or pressure"
                         : symptom,
         ", but not with the built-in continuum; the table does not seem to suit this star, of log "
         "g = ",
         std::log10(surface.gravity));
    return false;
  }

  // The bounds are about the spacing of a grid of stellar models, for each of which opacities are
  // binned anew.
  void check_star_of_table(double log_g) {
    constexpr double kMaxTemperatureRatio = 1.12;
    constexpr double kMaxLogGDifference = 0.5;
    if (!atmosphere_.star_of_table) return;
    const double temperature = median_over(sample_.along[kAlongZ], [&](const CellRow& column) {
      Index k = grid_.nz - 1;
      for (double depth = 0; k > 0; --k) {
        depth += atmosphere_.extinction_of(column[k]) * (grid_.centre(k) - grid_.centre(k - 1));
        if (depth > TableStar::kDepth) break;
      }
      return column[k].temperature;
    });
    const TableStar& star = *atmosphere_.star_of_table;
    if (std::abs(std::log(temperature / star.temperature)) < std::log(kMaxTemperatureRatio) &&
        std::abs(log_g - star.log_g) < kMaxLogGDifference)
      return;
    note("table", "the opacity table was binned for a star of log g = ", star.log_g, " with ",
         std::lround(star.temperature), " K at an optical depth of ", TableStar::kDepth,
         ", but this one has log g = ", log_g, " and ", std::lround(temperature),
         " K; bin it anew with pretilt table")
        .cause = "star";
  }

  // At the surface of an isothermal half-space, S = sqrt(1 - albedo) B. At the bound on the albedo,
  // S is 10 % below B.
  void check_scattering() {
    constexpr double kMaxAlbedo = 0.19;
    if (options_.scattering || atmosphere_.has_albedo) return;
    Atmosphere total = atmosphere_;
    total.table = atmosphere_.built_in;
    total.band = total.table->bands.data();
    Atmosphere absorbing = total;
    absorbing.band = total.table->absorbing.data();
    const double albedo = median_over(sample_.along[kAlongZ], [&](const CellRow& column) {
      double depth = 0;
      double absorbed = 0;
      for (Index k = grid_.nz - 1; k >= 0 && depth < 1; --k) {
        const double extinction = total.extinction_of(column[k]);
        const double path = std::min(grid_.thickness(k), (1 - depth) / (extinction + 1e-300));
        depth += path * extinction;
        absorbed += path * absorbing.extinction_of(column[k]);
      }
      return depth - absorbed;
    });
    if (!(albedo > kMaxAlbedo)) return;
    note("scattering", std::lround(100 * albedo),
         " % of the optical depth above the surface scatters at 500 nm, but counts as absorption; "
         "see the option \"scattering\"");
  }

  void check_resolution() {
    // On solar boxes with ever fewer layers, images are darker by about this fraction too.
    constexpr double kMaxAmbiguity = 0.06;
    const double ambiguity = ambiguity_of_surface(sample_.along[kAlongZ], atmosphere_, grid_);
    result_.surface_ambiguity = ambiguity;
    if (!(ambiguity > kMaxAmbiguity)) return;
    note("coarse", "the layers do not resolve the surface: its intensity changes by ",
         std::lround(100 * ambiguity),
         " % with how the gas between them is filled in. Images and the flux are off by about "
         "as much, and mostly too low");
  }

  // Any gravity from a supergiant's to a white dwarf's may be meant, if the surface agrees with it.
  void check_surface(const Surface& surface, double scale_heights) {
    const std::string symptom = symptom_of(surface);
    if (!check_table(surface, symptom)) return;
    const double log_g = std::log10(surface.gravity);
    const bool is_ordinary = log_g > 3 && log_g < 5.7;
    const bool is_possible = log_g > -1.5 && log_g < 10;
    if (options_.check_units && (!is_possible || (!is_ordinary && !symptom.empty()))) {
      note_grave("lengths", "the box is ", (grid_.faces.back() - grid_.faces.front()) / 1e5,
                 " km high but spans ", scale_heights,
                 " pressure scale heights, which takes log g = ", log_g, " where the Sun has 4.44",
                 symptom.empty() ? "" : ", and ", symptom,
                 "; its lengths seem to be in another unit than cm");
    } else if (!symptom.empty()) {
      note("optical-depth", symptom,
           "; does the box hold the star's surface, with its opacity, and in the right units?");
    } else {
      check_resolution();
      check_star_of_table(log_g);
      check_scattering();
    }
  }

  // Collective. A patch of corona may lie between the sampled columns, so this reads every cell of
  // the layers whose pressure is low enough for one.
  void check_corona(const Temperatures& temperatures) {
    const TransitionRegion defaults;
    if (options_.transition_region_is_set || temperatures.coolest > defaults.temperature) return;
    const Box& own = grid_.subdomain;
    const CellRows& columns = sample_.along[kAlongZ];
    double cells = 0;
    for (Index z = own.z.begin; z < own.z.end; ++z) {
      const auto is_rarefied = [&](const CellRow& at) {
        return at[z].pressure < 10 * defaults.pressure;
      };
      if (std::none_of(columns.begin(), columns.end(), is_rarefied)) continue;
      for (Index y = own.y.begin; y < own.y.end; ++y) {
        for (Index x = own.x.begin; x < own.x.end; ++x) {
          if (atmosphere_.temperature->value(x, y, z) <= defaults.temperature) continue;
          if (atmosphere_.at(x, y, z).pressure < defaults.pressure) ++cells;
        }
      }
    }
    comm_.sum({&cells, 1});
    if (cells == 0) return;
    note("corona", static_cast<Index>(cells), " cells are hotter than ",
         static_cast<Index>(defaults.temperature), " K at a pressure below ", defaults.pressure,
         " dyn/cm^2; in LTE a transition region and corona shine far too brightly, unless the "
         "option \"transition_region\" makes them transparent")
        .repair = Finding::kCutCorona;
  }

  void check_sides(Axis axis, double spacing, bool is_periodic) {
    const char name = "xy"[axis];
    const CellRows& rows = sample_.along[axis];
    double thinnest = HUGE_VAL;
    for (Index k = 0; k < grid_.nz; ++k) thinnest = std::min(thinnest, grid_.thickness(k));
    if (result_.looks_like_star && options_.check_units && spacing < thinnest / 20 &&
        (has_structure(sample_.along[kAlongX]) || has_structure(sample_.along[kAlongY]))) {
      note_grave("widths", "d", name, " is ", spacing / 1e5, " km, but no layer is thinner than ",
                 thinnest / 1e5,
                 " km; it seems to be a placeholder, or in another unit than the heights");
    }
    if (!is_periodic || !has_boundary_mismatch(rows)) return;
    if (const Index ghosts = ghost_cells(rows); ghosts > 0) {
      note_grave(concat("ghosts-in-", name), "the last ", 2 * ghosts, " cells along ", name,
                 " repeat the first, so the box is not periodic as it stands; it seems to have ",
                 ghosts, " ghost cells at each end");
    } else {
      note(concat("seam-in-", name), "the two sides in ", name,
           " do not join up, so the box is not periodic; radiation that crosses them is wrong, "
           "unless the option \"sides\" says what lies beyond them");
    }
  }

  const Atmosphere& atmosphere_;
  const Grid& grid_;
  const Options& options_;
  Communicator& comm_;
  const Sample sample_;
  Inspection result_;
};

}  // namespace

void Inspection::add(const Finding& finding) {
  const auto is_same = [&](const Finding& known) {
    return known.kind == finding.kind && known.wavelength == finding.wavelength;
  };
  if (std::ranges::none_of(findings, is_same)) findings.push_back(finding);
}

std::string Inspection::as_lines() const {
  std::string lines;
  for (const Finding& finding : findings) lines += concat(finding.kind, ": ", finding.text, '\n');
  return lines;
}

std::string Inspection::as_json() const {
  Json report = Json::array();
  for (const auto& [kind, text, cause, is_grave, repair, wavelength] : findings) {
    report.push_back({{"kind", kind}, {"text", text}, {"cause", cause}, {"grave", is_grave}});
    if (wavelength != 0) report.back()["wavelength"] = wavelength;
    if (repair == Finding::kTurnOver) {
      report.back()["repair"] = {
          {"turn_over", true},
          {"options", Json::object()},
          {"text", text + ", so it is turned over, with its vertical velocity and field"}};
    } else if (repair == Finding::kCutCorona) {
      report.back()["repair"] = {
          {"turn_over", false},
          {"options", {{"transition_region", true}}},
          {"text", "the box has a transition region or corona, which is made transparent"}};
    }
  }
  return report.dump();
}

Inspection inspect_atmosphere(const Atmosphere& atmosphere, const Grid& grid,
                              const Options& options, Communicator& comm) {
  return Inspector(atmosphere, grid, options, comm).run();
}

}  // namespace pretilt::inspect
