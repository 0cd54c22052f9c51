// What the command line says. main.cpp gives each flag's help.
#pragma once

#include "input/snapshot.hpp"

namespace pretilt::cli {

struct SolverFlags {
  std::string options_file;
  std::string opacity, method, quadrature, accuracy, simd;
  std::optional<int> threads;
  std::optional<double> azimuth_offset;
  std::optional<bool> transition_region;
  std::vector<int> ranks;
};

struct ViewFlags {
  std::vector<double> mu, phi, wavelength;
  std::string band;
  std::optional<double> reference_height;  // km
  bool sky = false;
  std::optional<double> aperture, pixel;
};

struct Flags {
  InputFlags input;
  SolverFlags solver;
  ViewFlags views;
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
