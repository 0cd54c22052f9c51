// What the host sets, and what it asks about.
#include "api/solver/solver.hpp"

#include <omp.h>

#include "support/base/limits.hpp"
#include "support/base/text.hpp"

namespace pretilt {

Solver::Solver() : setup_{updated_options("{}", "{}", "the options")} {
  opacities_.update(setup_.options);
}

const Grid& Solver::given_grid() const {
  if (!setup_.given_grid)
    fail(PRETILT_ERROR_STATE, "the solver has no grid; call pretilt_set_grid first");
  return *setup_.given_grid;
}

int Solver::threads() const {
  return setup_.options.threads > 0 ? setup_.options.threads : omp_get_max_threads();
}

void Solver::drop_workspace() {
  workspace_.reset();
  memory_.forget();
}

void Solver::set_grid(const pretilt_grid& given) {
  Grid grid = checked_grid(given);
  if (setup_.blocks && setup_.blocks->grid().hosts() == grid) return;
  adopt_grid(std::move(grid));
  if (setup_.blocks) setup_.bindings.clear();
  setup_.blocks.reset();
}

void Solver::adopt_grid(Grid grid) {
  if (setup_.given_grid == grid) return;
  Grid solved = as_solved(grid, setup_.options.sides);
  if (setup_.given_grid && setup_.given_grid->subdomain != grid.subdomain) setup_.bindings.clear();
  drop_workspace();
  setup_.given_grid = std::move(grid);
  setup_.grid = std::move(solved);
}

void Solver::set_options(std::string_view json, std::string_view name) {
  comm_.require_free_memory();
  Options options = updated_options(setup_.options.json, json, name);
  ++setup_.revision;
  Grid solved = setup_.given_grid ? as_solved(*setup_.given_grid, options.sides) : Grid{};
  opacities_.update(options);
  ideal_gas_.reset();
  setup_.options = std::move(options);
  setup_.grid = std::move(solved);
}

void Solver::set_transport(const pretilt_transport& transport) {
  if (setup_.blocks)
    fail(PRETILT_ERROR_STATE, "the ranks must be attached before pretilt_set_blocks");
  comm_.join(transport);
  drop_workspace();
}

void Solver::bind(int field, int band, const pretilt_array* array) {
  setup_.bindings.bind(field, band, array,
                       array == nullptr ? given_grid().subdomain : only_block());
  ++setup_.revision;
}

double Solver::number(std::string_view name) const {
  const auto count = [](Index value) { return static_cast<double>(value); };
  const auto has_vector = [&](int x) {
    return std::max(
        {setup_.bindings.bands(x), setup_.bindings.bands(x + 1), setup_.bindings.bands(x + 2)});
  };
  const std::vector<std::pair<std::string_view, std::optional<double>>> numbers{
      {"flux_top", results_.figures.flux_top},
      {"flux_bottom", results_.figures.flux_bottom},
      {"flux_sides", results_.figures.flux_sides},
      {"stable_step", results_.figures.stable_step},
      {"longest_step", results_.figures.longest_step},
      {"usual_step", memory_.usual_step()},
      {"held_energy", memory_.deferred_energy()},
      {"forgiven_energy", memory_.discarded_energy()},
      {"inner_steps", count(results_.figures.inner_steps)},
      {"clamped_cells", results_.figures.clamped_cells},
      {"rough_layers", count(results_.figures.discontinuous_layers)},
      {"sweeps", count(results_.figures.scattering.sweeps)},
      {"all_sweeps", count(results_.figures.scattering.all_sweeps)},
      {"scattering_residual", results_.figures.scattering.residual},
      {"bands", opacities_.bands(setup_.bindings)},
      {"has_reference_band", opacities_.has_reference_band(setup_.bindings) ? 1 : 0},
      {"knows_what_scatters", opacities_.knows_what_scatters() ? 1 : 0},
      {"has_velocity", has_vector(PRETILT_VELOCITY_X)},
      {"has_magnetic_field", has_vector(PRETILT_MAGNETIC_X)},
      {"has_output", setup_.options.has_output ? 1 : 0},
      {"directions", 2 * count(std::ssize(with_mirror_images(setup_.options.quadrature,
                                                             as_given(setup_.grid).sides)))},
      {"threads", threads()},
      {"rank", count(comm_.rank())},
      {"ranks", count(comm_.size())},
      {"messages_sent", count(comm_.traffic().messages)},
      {"bytes_sent", count(comm_.traffic().bytes)},
      {"reductions", count(comm_.traffic().reductions)}};
  std::vector<std::string_view> names;
  for (const auto& [known, value] : results_.inspection.value_or(inspect::Inspection()).numbers()) {
    if (known == name && results_.inspection) return value;
    if (known == name) fail(PRETILT_ERROR_STATE, name, " is known after pretilt_inspect");
    names.push_back(known);
  }
  for (const auto& [known, value] : numbers) {
    if (known == name && value) return *value;
    if (known == name && name == "longest_step") {
      fail(PRETILT_ERROR_STATE, name, " is known after pretilt_advance");
    }
    if (known == name) {
      fail(PRETILT_ERROR_STATE, name, " is known once ",
           name == "stable_step" ? "a mean heating or the relaxation rate" : "heating",
           " has been computed");
    }
    names.push_back(known);
  }
  fail(PRETILT_ERROR_ARGUMENT, "no number is called \"", excerpt(name), "\"",
       suggestion(name, names));
}

const std::string& Solver::text(std::string_view name) {
  if (name == "findings" || name == "report") {
    if (!results_.inspection)
      fail(PRETILT_ERROR_STATE, "the findings are known after pretilt_inspect");
    return results_.text =
               name == "report" ? results_.inspection->as_json() : results_.inspection->as_lines();
  }
  if (name.starts_with("options/"))
    return results_.text = option_at(setup_.options, name.substr(name.find('/')));
  if (name == "response_notes") return results_.text = results_.response_notes;
  if (name == "sides") {
    given_grid();
    const Grid grid = as_given(setup_.grid);
    const auto word = [](Side side, bool is_open) {
      return is_open ? "open" : kSideNames[static_cast<int>(side)];
    };
    return results_.text = concat(R"({"x": ")", word(grid.sides.x, grid.open_x), R"(", "y": ")",
                                  word(grid.sides.y, grid.open_y), R"("})");
  }
  if (name == "lines")
    return results_.text = describe_lines(with_built_in_lines(setup_.options.lines));
  if (name != "options" && name != "simd") {
    fail(PRETILT_ERROR_ARGUMENT, "no text is called \"", excerpt(name), "\"",
         suggestion(name,
                    {"options", "simd", "findings", "report", "lines", "sides", "response_notes"}));
  }
  results_.text = name == "simd" ? setup_.options.kernels->name : setup_.options.json;
  return results_.text;
}

const std::string& Solver::describe_line_list(const char* path, double centre, double shortest,
                                              double longest) {
  if (!(centre >= limits::kShortestWavelength && centre <= limits::kLongestWavelength &&
        shortest <= longest &&
        std::max(centre - shortest, longest - centre) <= limits::kSpectrumSpan * centre)) {
    fail(PRETILT_ERROR_ARGUMENT, "no spectrum goes from ", shortest, " to ", longest, " nm around ",
         centre, " nm");
  }
  return results_.text =
             opacities_.line_file(&required(path, "path"), centre).report(shortest, longest);
}

}  // namespace pretilt
