// The command line. docs/reference/command.md is its manual.
#include <hdf5.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "commands.hpp"
#include "option_flags.hpp"
#include "support/base/limits.hpp"

namespace pretilt::cli {
namespace {

// CLI11 would read 000200, as MURaM writes its iterations, as octal.
const CLI::Validator kDecimal(
    [](std::string& text) {
      text.erase(0, std::min(text.find_first_not_of('0'), text.size() - 1));
      return std::string();
    },
    "");

using Text = std::string;
using Texts = std::vector<std::string>;
using Numbers = std::vector<double>;
constexpr double kKilometre = 1e5;  // cm

void add_spacing(CLI::App& app, InputFlags& input) {
  app.add_option("--spacing", input.spacing, "DX DY DZ in cm, in place of the input's")
      ->expected(3);
}

CLI::Option* add_input(CLI::App& app, Flags& flags, const char* name = "INPUT") {
  InputFlags& input = flags.input;
  const OptionFlags reader{app, input.options};
  app.option_defaults()->group("Reading INPUT");
  app.add_option("--iteration", input.iteration, "Which iteration, if INPUT holds several")
      ->transform(kDecimal);
  reader.add<Text>("--eos", "MURaM's equation-of-state table, or Bifrost's tabparam.in");
  reader.add<Text>("--axes", "The stored axis order, slowest first, such as zyx");
  reader.add_switch("--z-down", "The stored z points down", "z_down");
  reader.add_switch("--float64", "Raw cubes are in double precision", "float64");
  app.add_flag("--turn-over", input.turn_over, "Turn the box upside down, after all other flags");
  reader
      .add<Texts>("--flip", "Reverse the sign of a component, such as velocity_z; or mirror x or y")
      ->delimiter(',')
      ->allow_extra_args(false);
  reader
      .add<std::vector<Index>>("--shape", "N0 N1 N2 of MURaM cubes with no header, fastest first")
      ->expected(3);
  add_spacing(app, input);
  reader.add<double>("--dx", "In cm, in place of the input's");
  reader.add<double>("--dy", "In cm, in place of the input's");
  reader.add<double>("--dz", "In cm; makes the layers evenly spaced");
  app.add_option("--ghosts", input.ghosts, "N or NX NY NZ: cells to trim from each end")
      ->expected(1, 3)
      ->check(CLI::NonNegativeNumber);
  app.add_option(
      "--sides", input.sides,
      "periodic, mirror, vacuum, or open for a cut-out. The last three may end in -x or -y");
  reader.add<Texts>("--columns", "A text model's columns in order, such as z[km],T,-,P")
      ->delimiter(',')
      ->allow_extra_args(false);
  reader.add_pairs<Text>("--dataset", "An HDF5 dataset's name, such as temperature=/tg");
  reader.add_pairs<double>("--unit", "A stored unit in cgs, such as pressure=10 or length=1e8");
  reader.add_pairs<Text>("--log", "A stored logarithm, such as density=ln or =log10");
  app.add_flag("--as-is", flags.as_is, "Neither repair nor refuse a box that looks wrong");
  app.option_defaults()->group("Options");
  return app.add_option(name, input.path, "A snapshot or a model: a file, or a run's folder")
      ->required();
}

void add_opacity(CLI::App& app, SolverFlags& solver) {
  CLI::Option* opacity = app.add_option("--opacity", solver.opacity,
                                        "A table: MURaM's, ATLAS's .ros, or one on log T and log "
                                        "R. Two are joined. Default: built-in continuum")
                             ->allow_extra_args(false);
  app.add_option("--table-turbulence", solver.table_turbulence,
                 "Microturbulence of a .ros table, in km/s; default 2")
      ->check(CLI::Range(0.0, 8.0))
      ->needs(opacity);
  app.add_option("--mass-fractions", solver.mass_fractions,
                 "X Z: chooses among the tables of a file")
      ->expected(2)
      ->allow_extra_args(false)
      ->needs(opacity);
}

void add_solver(CLI::App& app, SolverFlags& solver) {
  const OptionFlags options{app, solver.options};
  app.option_defaults()->group("Solver");
  add_opacity(app, solver);
  options.add<Text>("--method", "pretilt, sc-linear, sc-cubic or pretilt-linear");
  options.add<Text>("--quadrature", "a4, a6, a8, gauss-NxM or radau-NxM");
  options.add<double>("--azimuth-offset", "Rotates the quadrature, in degrees");
  options.add<Text>("--accuracy", "fast, default or high");
  app.add_flag_function(
      "--transition-region,!--no-transition-region",
      [&solver](std::int64_t count) { solver.options["transition_region"] = count > 0; },
      "Make hot, rarefied cells transparent; on for a star with a corona");
  options.add_switch("--scattering", "Let the table or the continuum scatter", "scattering");
  options.add<double>("--albedo", "Or let this fraction of the extinction scatter", "scattering")
      ->check(CLI::Range(0.0, 1.0));
  options.add<Text>("--device", "cuda runs the heating on a GPU, and emulated its code on the CPU");
  options.add<int>("--threads", "Threads on each rank");
  options.add<Text>("--simd", "auto, avx512, avx2, sse4, neon or scalar");
  app.add_option("--ranks", solver.ranks, "PZ PX PY: how mpirun's ranks split the box")
      ->expected(3)
      ->check(CLI::PositiveNumber);
  app.add_option("--options", solver.options_file, "A JSON options file; flags win over it");
  app.option_defaults()->group("Options");
}

// Returns --mu.
CLI::Option* add_direction(CLI::App& app, ViewFlags& views) {
  CLI::Option* mu = app.add_option("--mu", views.mu, "Cosine of the angle from the vertical");
  app.add_option("--phi", views.phi, "Azimuth in degrees, from +x toward +y")->needs(mu);
  return mu;
}

void add_channel(CLI::App& app, ViewFlags& views, CLI::Option* mu) {
  CLI::Option* band = app.add_option("--band", views.band, "reference, or a band number from 0");
  app.add_option("--wavelength", views.wavelength, "In nm, with the built-in opacity")
      ->excludes(band->needs(mu))
      ->needs(mu);
}

CLI::Option* add_output(CLI::App& app, Flags& flags) {
  return app.add_option("-o,--output", flags.output, "OUT.h5, OUT.fits or OUT.png");
}

void add_json(CLI::App& app, Flags& flags) { app.add_flag("--json", flags.json, "Report as JSON"); }

// Returns --reference-height.
CLI::Option* add_optics(CLI::App& app, Flags& flags, CLI::Option* mu) {
  const OptionFlags optics{app, flags.views.optics};
  const OptionFlags output{app, flags.output_options};
  CLI::Option* height =
      optics.add<double>("--reference-height", "Views line up at this z, in km", "", kKilometre);
  optics.add_switch("--sky", "Foreshorten, with square pixels", "plane", "sky")->needs(mu);
  CLI::Option* aperture =
      optics.add<double>("--aperture", "Telescope diameter, in m", "telescope/aperture")->needs(mu);
  optics
      .add<double>("--obscuration", "Its central obscuration, as a fraction of the diameter",
                   "telescope/obscuration")
      ->needs(aperture);
  CLI::Option* psf =
      optics.add<Text>("--psf", "A point spread function, as a FITS image", "telescope/psf/file")
          ->needs(mu);
  psf->needs(
      optics.add<double>("--psf-pixel", "Pixel size of --psf, in arcsec", "telescope/psf/pixel")
          ->needs(psf));
  optics
      .add_each<double>("--stray-light",
                        "FRACTION [WIDTH]: uniform, or a Gaussian of so many arcsec",
                        {"telescope/stray_light/share", "telescope/stray_light/width"})
      ->needs(mu);
  optics.add<double>("--pixel", "Detector pixel size, in arcsec", "telescope/pixel")->needs(mu);
  optics.add<double>("--distance", "Observer's distance, in au")->needs(mu);
  output.add<Text>("--fits-coordinates", "sun, or lengths for another star");
  return height;
}

void add_iterations(CLI::App& app, Flags& flags) {
  app.add_option("--iterations", flags.iterations, "FIRST LAST: one file for each in this range")
      ->expected(2)
      ->transform(kDecimal)
      ->excludes("--iteration");
}

void define_info(CLI::App& app, Flags& flags) {
  add_json(app, flags);
  add_input(app, flags);
  add_solver(app, flags.solver);
}

void add_blocks(CLI::App& app, Flags& flags) {
  app.add_option("--blocks", flags.solver.blocks,
                 "BZ BY BX: distribute blocks of this size over the ranks on a Z-order curve")
      ->expected(3)
      ->allow_extra_args(false)
      ->check(CLI::Range(Index{1}, Index{1} << 20))
      ->excludes("--ranks")
      ->group("Solver");
}

void define_heat(CLI::App& app, Flags& flags) {
  add_output(app, flags)->description("OUT.h5")->required();
  app.add_option("--also", flags.also, "Further fields to write")
      ->check(CLI::IsMember({"mean_intensity", "optical_depth", "flux_map", "relaxation_rate",
                             "flux_vector", "force", "eddington_tensor"}));
  app.add_option("--time-step", flags.time_step,
                 "Give the mean heating and fluxes over so many seconds, as the gas relaxes");
  add_input(app, flags);
  add_solver(app, flags.solver);
  add_blocks(app, flags);
}

void define_image(CLI::App& app, Flags& flags) {
  ViewFlags& views = flags.views;
  add_output(app, flags)->required();
  CLI::Option* mu = add_direction(app, views)->check(CLI::Range(limits::kLowestViewMu, 1.0));
  add_channel(app, views, mu);
  app.add_option("--response", views.responses,
                 "For optically thin emission: a table of log10 T and the response, or FILE:COLUMN")
      ->excludes("--band")
      ->needs(mu);
  add_optics(app, flags, mu)->needs(mu);
  const OptionFlags output{app, flags.output_options};
  output.add_switch("--surface-height", "With FITS: also write OUT.height.fits",
                    "fits_surface_height");
  output.add<Numbers>("--grey-scale", "With PNG: the BLACK and WHITE intensities")->expected(2);
  add_input(app, flags);
  add_iterations(app, flags);
  add_solver(app, flags.solver);
  add_blocks(app, flags);
}

void define_spectrum(CLI::App& app, Flags& flags) {
  SpectrumFlags& spectral = flags.spectrum;
  const OptionFlags item{app, spectral.item};
  add_output(app, flags)->required();
  item.add<Texts>("--line", "Such as fe-617.33, or a blend: fe-630.15,fe-630.25", "lines")
      ->delimiter(',');
  item.add<Text>("--line-list", "A list of atomic lines from VALD or Kurucz");
  const std::size_t first_dependent = app.get_options().size();
  item.add<double>("--half-width", "In pm, from the centre to the first and last wavelength");
  CLI::Option* samples = item.add<Index>("--samples", "How many wavelengths")->transform(kDecimal);
  item.add<Numbers>("--wavelengths", "Or any rising list, in nm in air")
      ->delimiter(',')
      ->excludes(samples);
  item.add<double>("--centre", "In nm in air; default: the first line");
  item.add<double>("--resolving-power", "The wavelength over a Gaussian's full width");
  item.add<Text>("--profile",
                 "Or a table of offsets or wavelengths and the response, or FILE:COLUMN");
  item.add<double>("--v-sin-i", "Rotational broadening of the flux, in km/s", "", kKilometre);
  item.add<double>("--macroturbulence", "Radial-tangential, for the flux, in km/s", "", kKilometre);
  item.add<double>("--microturbulence", "In km/s", "", kKilometre)
      ->check([](const std::string& text) {
        const double speed = std::strtod(text.c_str(), nullptr);
        return speed >= 0 && speed <= 100
                   ? ""
                   : text + " is not from 0 to 100; this flag is in km/s, and not in cm/s or m/s";
      });
  CLI::Option* mu = add_direction(app, flags.views)->check(CLI::Range(limits::kLowestViewMu, 1.0));
  add_optics(app, flags, mu);
  app.add_option(
         "--products", spectral.products,
         "all, small, or any of cube, mean, continuum, line_core, dopplergram, magnetogram, "
         "filtergram, core_height, flux")
      ->delimiter(',');
  item.add_each<Index>("--disc",
                       "INCLINATIONS AZIMUTHS: adds the flux, integrated over so many directions",
                       {"disc/inclinations", "disc/azimuths"})
      ->expected(2);
  item.add<double>("--doppler-scale", "With PNG: the km/s at the end of the colours", "",
                   kKilometre);
  item.add<double>("--field-scale", "With PNG: the gauss at the end of the colours");
  item.add<Numbers>("--continuum-scale", "With PNG: the BLACK and WHITE intensities")->expected(2);
  item.add<Numbers>("--line-core-scale", "The same for the line's core")->expected(2);
  item.add<Numbers>("--filtergram-scale", "The same for the filtergram")->expected(2);
  item.add<Numbers>("--core-height-scale", "The same for the core's height, in km", "", kKilometre)
      ->expected(2);
  const auto needs_lines = [&app](const std::string&) {
    return app.count("--line") + app.count("--line-list") > 0 ? ""
                                                              : "requires --line or --line-list";
  };
  const std::vector<CLI::Option*> all = app.get_options();
  for (CLI::Option* flag : std::span(all).subspan(first_dependent)) {
    if (flag->get_name() != "--fits-coordinates") flag->check(needs_lines);
  }
  app.add_flag("--no-field", spectral.without_field,
               "Leave out the magnetic field, which is faster");
  add_input(app, flags);
  add_iterations(app, flags);
  add_solver(app, flags.solver);
  add_blocks(app, flags);
}

void define_table(CLI::App& app, Flags& flags) {
  const OptionFlags request{app, flags.table.request};
  const OptionFlags options{app, flags.solver.options};
  request
      .add<Text>("ODF", "MURaM's full ODF, tausort's, Castelli and Kurucz's, or MPS netCDF", "odf")
      ->required();
  add_output(app, flags)->description("OUT.dat")->required();
  add_json(app, flags);
  CLI::Option* bins = request.add<Index>("--bins", "Number of bins; their cuts are searched");
  CLI::Option* cuts =
      request
          .add<Numbers>("--cuts", "Or the cuts in log10 of the 500 nm depth, such as -0.5 -1.5 -3")
          ->delimiter(',');
  request.add<Text>("--bins-from", "Or a JSON list of bins, or another table's record", "bins")
      ->excludes(bins, cuts);
  request.add_each<Text>("--continuum", "ABSORPTION [SCATTERING]: text files that go with the ODF",
                         {"absorption", "scattering_file"});
  options.add<double>("--metallicity", "Of the built-in continuum, if the ODF has none");
  request
      .add<Text>("--scattering",
                 "absorption; thick: left out of the thin mean; apart: as tables of its own")
      ->default_str("absorption");
  request.add<double>("--log-g", "Default: what the model's pressure gives");
  CLI::Option* check = request.add<Text>(
      "--check", "Measure the errors on this snapshot, and not on the model", "check_name");
  app.add_option("--check-iteration", flags.table.check_iteration, "Iteration of --check")
      ->transform(kDecimal)
      ->needs(check);
  request.add<Index>("--check-columns", "Along each axis, around a snapshot's centre")
      ->default_str("32");
  options.add<int>("--threads", "For measuring the errors");
  app.add_option("--options", flags.solver.options_file,
                 "A JSON options file, for the composition");
  add_input(app, flags, "--model")->description("A 1D model, or a snapshot");
}

void add_composition(CLI::App& app, SolverFlags& solver) {
  OptionFlags{app, solver.options}.add<double>("--metallicity", "In dex, relative to the Sun");
  app.add_option("--options", solver.options_file, "A JSON options file; flags win over it");
}

void define_gas(CLI::App& app, Flags& flags) {
  add_output(app, flags)->description("OUT.tab, for Athena++'s hydro/eos_file_name");
  add_json(app, flags);
  const OptionFlags state{app, flags.gas_state};
  state.add<double>("--density", "In g/cm^3, with one of the next four");
  state.add<double>("--energy", "Internal, in erg/cm^3");
  state.add<double>("--pressure", "In dyn/cm^2; or with one of the next two");
  state.add<double>("--temperature", "In K");
  state.add<double>("--entropy", "In erg/g/K");
  add_composition(app, flags.solver);
}

void define_model(CLI::App& app, Flags& flags) {
  add_output(app, flags)->description("OUT.txt")->required();
  add_json(app, flags);
  app.add_option("--teff", flags.model.teff, "The effective temperature, in K")->required();
  app.add_option("--log-g", flags.model.log_g, "log10 of the gravity in cm/s^2")->required();
  app.add_option("--mixing-length", flags.model.mixing_length,
                 "In pressure scale heights; default 1.8")
      ->check(CLI::PositiveNumber);
  app.add_option("--depth", flags.model.depth,
                 "Pressure scale heights below the surface; default 6")
      ->check(CLI::PositiveNumber);
  add_opacity(app, flags.solver);
  add_composition(app, flags.solver);
}

void define_bench(CLI::App& app, Flags& flags) {
  add_json(app, flags);
  app.add_option("--repeat", flags.repeat, "Timed calls")
      ->capture_default_str()
      ->check(CLI::PositiveNumber);
  app.add_option("--advance", flags.time_step, "Time pretilt_advance, for steps of these seconds")
      ->check(CLI::NonNegativeNumber);
  app.add_option("--cells", flags.cells, "NZ NX NY: cut or repeat the box to this size")
      ->expected(3);
  app.add_option("--first-layer", flags.first_layer, "Leave out the layers below this one")
      ->check(CLI::NonNegativeNumber);
  add_input(app, flags);
  add_solver(app, flags.solver);
  add_blocks(app, flags);
}

void define_psf(CLI::App& app, Flags& flags) {
  add_json(app, flags);
  add_channel(app, flags.views, add_direction(app, flags.views)->required());
  app.add_option("--layers", flags.layers, "How many layers the rays cross; or give INPUT");
  for (const char* single : {"--mu", "--phi", "--wavelength", "--layers"}) {
    app.get_option(single)->expected(1)->allow_extra_args(false);
  }
  app.add_flag("--foreshorten", flags.foreshorten, "Give the widths as seen on the sky");
  add_input(app, flags)->required(false);
  add_solver(app, flags.solver);
}

void define_compare(CLI::App& app, Flags& flags) {
  add_json(app, flags);
  add_output(app, flags);
  add_channel(
      app, flags.views,
      add_direction(app, flags.views)->required()->check(CLI::Range(limits::kLowestViewMu, 1.0)));
  app.add_option("--against", flags.against, "The sharp image's method")
      ->capture_default_str()
      ->check(CLI::IsMember({"pretilt-linear", "pretilt"}));
  add_input(app, flags);
  add_solver(app, flags.solver);
}

void define_deconvolve(CLI::App& app, Flags& flags) {
  app.add_option("IMAGE", flags.input.path, "An HDF5 or FITS file of periodic images")->required();
  add_output(app, flags)->required();
  add_json(app, flags);
  app.add_option("--dataset", flags.image_dataset, "In an HDF5 file")->capture_default_str();
  app.add_option("--mu", flags.views.mu, "For an image that pretilt did not write");
  app.add_option("--phi", flags.views.phi, "Azimuth of such an image, in degrees");
  app.add_option("--layers", flags.layers, "Layers that its rays cross; see pretilt psf");
  add_spacing(app, flags.input);
  app.add_option("--regularisation", flags.regularisation, "Smaller is sharper, and noisier")
      ->capture_default_str()
      ->check(CLI::Range(1e-12, 1.0));
}

struct Command {
  const char* name;
  const char* help;
  void (*define)(CLI::App&, Flags&);
  void (*run)(const Flags&, const Ranks&);
};

constexpr std::array<Command, 11> kCommands{{
    {"info", "Show how a snapshot is read, and check it", define_info, info},
    {"heat", "Compute a snapshot's radiative heating", define_heat, heat},
    {"image", "Make images of a snapshot", define_image, image},
    {"spectrum", "Make Stokes spectra and magnetograms of a snapshot", define_spectrum, spectrum},
    {"table", "Bin an opacity distribution function for a star", define_table, table},
    {"gas", "Give a state of the built-in gas, or its table for Athena++", define_gas, gas},
    {"model", "Make a 1D model of a star's atmosphere and envelope", define_model, model},
    {"bench", "Time the heating call, or a time step", define_bench, bench},
    {"psf", "Predict the blur of short characteristics", define_psf, psf},
    {"compare", "Measure the blur of short characteristics", define_compare, compare},
    {"deconvolve", "Remove the blur of short characteristics", define_deconvolve, deconvolve},
}};

int run(int argc, char** argv, const Ranks& ranks) {
  ranks.check_launcher();
  CLI::App app("Radiative heating, images and spectra for MHD snapshots", "pretilt");
  app.set_version_flag("--version", pretilt_version());
  app.require_subcommand(1);
  Flags flags;
  for (const Command& command : kCommands) {
    CLI::App& parser = *app.add_subcommand(command.name, command.help);
    command.define(parser, flags);
    parser.callback([&] { command.run(flags, ranks); });
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return ranks.rank() == 0 ? app.exit(error) : error.get_exit_code();
  }
  return 0;
}

}  // namespace
}  // namespace pretilt::cli

int main(int argc, char** argv) {
  H5dont_atexit();                // HDF5 would crash there on a file that a full disk kept open
  std::signal(SIGXFSZ, SIG_IGN);  // a quota is then an error like any other
  const pretilt::cli::Ranks ranks({argv, argv + argc});
  int exit_code = 1;
  pretilt::catch_errors([&] { exit_code = pretilt::cli::run(argc, argv, ranks); },
                        [&](pretilt_status, const char* message) {
                          if (ranks.rank() == 0) std::cerr << "pretilt: " << message << '\n';
                        });
  return exit_code;
}
