// Finished images, and the file formats that hold them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "files/common/format.hpp"
#include "files/io/instrument/telescope.hpp"

namespace pretilt::io {

constexpr double kAstronomicalUnit = 1.495978707e13;                    // cm
constexpr double kArcsecond = kAstronomicalUnit / kArcsecondsInRadian;  // cm at 1 au

constexpr const char* kCrowdedNote = "the continuum alone, in a band that is crowded with lines";

// The values at the two ends of a picture's colours.
struct Scale {
  double low, high;

  bool operator==(const Scale&) const = default;
};

// One item of the option output.views.
struct ViewSpec {
  double mu = 1;
  double phi = 0;         // degrees
  double wavelength = 0;  // nm, or 0 for a band
  int band = 0;
  std::string response;                    // the file, for thin light
  std::string method;                      // empty for the solver's own
  std::optional<double> reference_height;  // cm
  bool on_sky = false;
  double distance = 1;  // au
  std::optional<Telescope> telescope;
  std::optional<Scale> grey_scale;

  // In cm on the star.
  double arcsecond() const { return distance * kArcsecond; }
  bool is_radio() const;
  // What its map shows, in words.
  const char* kind() const;
  // In m, or 0.
  double aperture() const { return telescope ? telescope->aperture : 0; }
  // In nm, or 0 if the band has no single wavelength.
  double nominal_wavelength() const;
  // The wavelength or the band, in words.
  std::string colour() const;
  // Tells views apart, in words.
  std::string label() const;
};

// A periodic or cut-out map, with x fastest and row 0 at the lowest y.
struct Map {
  Index nx = 0, ny = 0;
  double dx = 0, dy = 0;                // cm
  std::vector<float> values;            // NaN where the light would have come from outside
  bool open_x = false, open_y = false;  // beyond these sides nothing is known

  // Of the values that are not NaN.
  double mean(double if_none = 0) const;
};

struct Picture {
  ViewSpec view;  // with its method and reference height filled in
  Map intensity;
  Map surface_height;       // cm; may be empty
  double layers_above = 0;  // from the mean tau = 1 height to the centre of the top layer
  double layer_height = 0;  // their mean thickness, cm

  // Thin light has the unit of its response over cm^5, which is not known.
  const char* unit() const;
  // Millimetre waves are shown as their brightness temperature, by the law of Rayleigh and Jeans.
  Map shown() const;
};

// When and how a file's content was made.
struct Stamp {
  Index step = 0;
  double time = 0;  // s
  std::string options = "{}";
  std::string start_date = "2000-01-01T00:00:00";
  bool is_sun = true;  // or else FITS files have plain lengths as coordinates
};

struct Frame {
  std::vector<Picture> pictures;
  Stamp stamp;
};

Scale grey_scale_for(const Map& intensity);

// Which files are written, and how often.
struct Schedule {
  std::vector<Format> formats{Format::kHdf5};
  Index every_steps = 0;
  double every_seconds = 0;
};

// The bytes of a whole file.
std::string encode_hdf5(const Frame& frame);
std::string encode_fits(const Frame& frame, bool surface_heights);
std::string encode_png(const Frame& frame, const std::vector<Scale>& scales);
// Adds the pictures to an HDF5 file that is open.
void write_pictures(std::int64_t file, const Frame& frame);

}  // namespace pretilt::io
