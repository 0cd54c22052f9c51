// What the command line says. main.cpp gives each flag's help. Most flags are options of a library,
// and go straight into its JSON; only those that the command itself acts on have members.
#pragma once

#include "snapshot.hpp"

namespace pretilt::cli {

struct SolverFlags {
  std::string options_file;
  std::vector<std::string> opacity;
  std::optional<double> table_turbulence;  // km/s
  std::vector<double> mass_fractions;
  Json options = Json::object();
  std::vector<int> ranks;
  std::vector<Index> blocks;  // their cells along z, y and x
};

struct ViewFlags {
  std::vector<double> mu, phi, wavelength;
  std::string band;
  std::vector<std::string> responses;
  Json optics = Json::object();  // the keys that all views share

  bool has_telescope() const {
    return optics.contains("/telescope/aperture"_json_pointer) ||
           optics.contains("/telescope/psf"_json_pointer);
  }
};

struct SpectrumFlags {
  Json item = Json::object();  // of the option output.spectra
  std::vector<std::string> products;
  bool without_field = false;

  bool has(const char* key) const { return item.contains(key); }
  bool has_lines() const { return has("lines") || has("line_list"); }
  bool wants_flux() const { return has("disc") || std::ranges::count(products, "flux") > 0; }
};

struct TableFlags {
  Json request = Json::object();
  std::optional<Index> check_iteration;
};

struct Flags {
  InputFlags input;
  SolverFlags solver;
  ViewFlags views;
  SpectrumFlags spectrum;
  TableFlags table;
  std::string output;
  bool json = false;
  bool as_is = false;

  // heat
  std::vector<std::string> also;
  std::optional<double> time_step;  // s; also for bench
  // image
  std::vector<Index> iterations;
  Json output_options = Json::object();  // keys of the option "output"
  // gas
  Json gas_state = Json::object();
  // model
  pretilt_model model{};
  // bench
  int repeat = 5;
  std::vector<Index> cells;
  Index first_layer = 0;
  // compare
  std::string against = "pretilt-linear";
  // psf and deconvolve
  std::vector<double> layers;
  bool foreshorten = false;
  std::string image_dataset = "intensity";
  double regularisation = 0.01;
};

}  // namespace pretilt::cli
