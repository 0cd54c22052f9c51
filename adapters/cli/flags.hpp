// What the command line says. main.cpp gives each flag's help.
#pragma once

#include "snapshot.hpp"

namespace pretilt::cli {

struct SolverFlags {
  std::string options_file;
  std::vector<std::string> opacity;
  std::optional<double> table_turbulence;  // km/s
  std::vector<double> mass_fractions;
  std::string method, quadrature, accuracy, simd;
  std::optional<int> threads;
  std::optional<double> azimuth_offset;
  std::optional<bool> transition_region;
  bool scattering = false;
  std::optional<double> albedo;
  std::vector<int> ranks;
  std::vector<Index> blocks;  // their cells along z, y and x
};

struct ViewFlags {
  std::vector<double> mu, phi, wavelength;
  std::string band;
  std::vector<std::string> responses;
  std::optional<double> reference_height;  // km
  bool sky = false;
  std::optional<double> distance;  // au
  std::optional<double> aperture, obscuration, pixel, psf_pixel;
  std::string psf;
  std::vector<double> stray_light;  // its share, and perhaps its width
  std::string fits_coordinates;

  bool has_telescope() const { return aperture || !psf.empty(); }
};

struct SpectrumFlags {
  std::vector<std::string> lines, products;
  std::optional<double> half_width;  // pm
  std::optional<Index> samples;
  std::optional<double> centre;     // nm
  std::vector<double> wavelengths;  // nm
  std::optional<double> resolving_power;
  std::string profile, line_list;
  std::optional<double> v_sin_i, macroturbulence;  // km/s
  std::vector<double> continuum_scale, line_core_scale, filtergram_scale;
  std::vector<double> core_height_scale;                 // km
  std::optional<double> microturbulence, doppler_scale;  // km/s
  std::optional<double> field_scale;                     // gauss
  std::vector<Index> disc;
  bool without_field = false;

  bool has_lines() const { return !lines.empty() || !line_list.empty(); }
  bool wants_flux() const {
    return !disc.empty() || std::count(products.begin(), products.end(), "flux") > 0;
  }
};

struct TableFlags {
  std::string odf, bins_file, check;
  std::string scattering = "absorption";
  std::vector<std::string> continuum;
  std::optional<Index> bins, check_iteration;
  std::vector<double> cuts;
  std::optional<double> log_g, metallicity;
  Index check_columns = 32;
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
  std::optional<double> time_step;  // s
  // image
  std::vector<Index> iterations;
  bool surface_height = false;
  std::vector<double> grey_scale;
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
