#include "commands.hpp"
#include "frames.hpp"

namespace pretilt::cli {
namespace {

// FITS readers expect cubes alone, so there the other products must be asked for.
Json products_json(const Flags& flags) {
  const std::vector<std::string>& given = flags.spectrum.products;
  if (!given.empty()) return given.size() == 1 ? Json(given.front()) : Json(given);
  if (flags.views.mu.empty()) return "flux";
  if (!flags.spectrum.samples && flags.spectrum.wavelengths.empty()) return "filtergram";
  return io::format_of(flags.output) == io::Format::kFits ? "cube" : "all";
}

Json spectrum_json(const Job& job, const Flags& flags) {
  const SpectrumFlags& given = flags.spectrum;
  Json item = job.optics_json();
  item["products"] = products_json(flags);
  if (!given.lines.empty()) item["lines"] = given.lines;
  if (!given.line_list.empty()) item["line_list"] = given.line_list;
  if (!given.filtergram_scale.empty()) item["filtergram_scale"] = given.filtergram_scale;
  for (const double km : given.core_height_scale) item["core_height_scale"].push_back(1e5 * km);
  if (given.samples) item["samples"] = *given.samples;
  if (!given.wavelengths.empty()) item["wavelengths"] = given.wavelengths;
  if (!given.profile.empty()) item["profile"] = given.profile;
  if (!given.continuum_scale.empty()) item["continuum_scale"] = given.continuum_scale;
  if (!given.line_core_scale.empty()) item["line_core_scale"] = given.line_core_scale;
  if (!flags.views.mu.empty()) item["mu"] = flags.views.mu;
  if (!flags.views.phi.empty()) item["phi"] = flags.views.phi;
  if (!given.disc.empty())
    item["disc"] = {{"inclinations", given.disc[0]}, {"azimuths", given.disc[1]}};
  const auto set = [&](const char* key, std::optional<double> value, double unit) {
    if (value) item[key] = unit * *value;
  };
  set("half_width", given.half_width, 1);
  set("centre", given.centre, 1);
  set("resolving_power", given.resolving_power, 1);
  set("microturbulence", given.microturbulence, 1e5);
  set("v_sin_i", given.v_sin_i, 1e5);
  set("macroturbulence", given.macroturbulence, 1e5);
  set("doppler_scale", given.doppler_scale, 1e5);
  set("field_scale", given.field_scale, 1);
  return item;
}

}  // namespace

void spectrum(const Flags& flags, const Ranks& ranks) {
  const SpectrumFlags& given = flags.spectrum;
  if (given.has_lines() && flags.views.mu.empty() && !given.wants_flux()) {
    fail(PRETILT_ERROR_ARGUMENT, "give --mu, or --disc for the flux");
  }
  const bool is_one_filter = !given.half_width && (given.resolving_power || !given.profile.empty());
  if (given.has_lines() && !given.samples && given.wavelengths.empty() && !is_one_filter) {
    fail(PRETILT_ERROR_ARGUMENT, given.lines.empty() ? "--line-list" : "--line",
         " requires --samples or --wavelengths, or a filter for a filtergram");
  }
  if (given.has_lines() && given.lines.empty() && !given.centre && given.wavelengths.empty()) {
    fail(PRETILT_ERROR_ARGUMENT, "--line-list requires --centre, --wavelengths or --line");
  }
  Job job(flags, ranks);
  job.also_bind({{"velocity_x", PRETILT_VELOCITY_X},
                 {"velocity_y", PRETILT_VELOCITY_Y},
                 {"velocity_z", PRETILT_VELOCITY_Z},
                 {"microturbulence", PRETILT_MICROTURBULENCE}});
  if (!given.without_field) {
    job.also_bind({{"magnetic_x", PRETILT_MAGNETIC_X},
                   {"magnetic_y", PRETILT_MAGNETIC_Y},
                   {"magnetic_z", PRETILT_MAGNETIC_Z}});
  }
  write_frames(job, flags, [&](Json& output) {
    output.erase("views");
    if (given.has_lines()) output["spectra"] = Json::array({spectrum_json(job, flags)});
    if (!output.contains("spectra")) {
      fail(PRETILT_ERROR_ARGUMENT,
           "give --line or --line-list, or an options file that lists output.spectra");
    }
    const auto& facts = job.snapshot().description;
    if (const std::string note = facts.at("note_for_spectra"); !note.empty())
      job.say("unused", "note: " + note);
    if (const double own = facts.at("microturbulence"); own > 0) {
      for (Json& item : output["spectra"]) {
        if (item.is_object()) item.emplace("microturbulence", own);
      }
    } else if (given.has_lines() && !given.microturbulence &&
               job.solver().number("has_velocity") == 0 && !job.snapshot().has("microturbulence")) {
      job.say("velocity",
              "note: the input has no velocity, so its lines will be too narrow; see "
              "--microturbulence");
    }
  });
}

}  // namespace pretilt::cli
