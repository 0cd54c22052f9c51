// One image extension for each view, with the keywords that sunpy needs.
#include <fitsio.h>

#include <array>
#include <cmath>

#include "base/angles.hpp"
#include "base/error.hpp"
#include "io/date.hpp"
#include "io/frame.hpp"
#include "io/hdf5.hpp"

namespace pretilt::io {
namespace {

constexpr double kSolarRadius = 6.957e10;  // cm

// CFITSIO's calls do nothing once its status is set, so it is checked once, at the end.
class MemoryFits {
 public:
  MemoryFits() { fits_create_memfile(&file_, &buffer_, &capacity_, 0, std::realloc, &status_); }
  ~MemoryFits() {
    close();
    std::free(buffer_);
  }
  MemoryFits(const MemoryFits&) = delete;
  MemoryFits& operator=(const MemoryFits&) = delete;

  void begin_image(const Map& map) {
    std::array<long, 2> shape{map.nx, map.ny};
    fits_create_img(file_, FLOAT_IMG, 2, shape.data(), &status_);
  }
  void key(const char* name, const std::string& text, const char* comment) {
    fits_write_key_str(file_, name, text.c_str(), comment, &status_);
  }
  void key(const char* name, double value, const char* comment) {
    fits_write_key_dbl(file_, name, value, -15, comment, &status_);
  }
  void key(const char* name, Index value, const char* comment) {
    fits_write_key_lng(file_, name, value, comment, &status_);
  }
  void end_image(std::vector<float> values) {
    fits_write_img(file_, TFLOAT, 1, std::ssize(values), values.data(), &status_);
    fits_write_chksum(file_, &status_);
  }

  std::string finish() {
    LONGLONG size = 0;
    fits_get_hduaddrll(file_, nullptr, nullptr, &size, &status_);
    close();
    if (status_ != 0) {
      std::array<char, FLEN_STATUS> reason{};
      fits_get_errstatus(status_, reason.data());
      fail(PRETILT_ERROR_FILE, "CFITSIO could not make the file: ", reason.data());
    }
    return {static_cast<const char*>(buffer_), static_cast<std::size_t>(size)};
  }

 private:
  void close() {
    if (file_ != nullptr) fits_close_file(file_, &status_);
    file_ = nullptr;
  }

  const FileLibrariesLock lock_;
  fitsfile* file_ = nullptr;
  void* buffer_ = nullptr;
  std::size_t capacity_ = 0;
  int status_ = 0;
};

// A sky image sits where its mu puts it on the disc. One on the box's grid sits at disc centre.
void write_coordinates(MemoryFits& fits, const Map& map, const ViewSpec& view) {
  const Direction to_observer = direction_toward(view.on_sky ? view.mu : 1, view.phi);
  const auto axis = [&](char number, const char* type, Index pixels, double size, double lean) {
    const auto name = [&](const char* stem) { return concat(stem, number); };
    fits.key(name("CTYPE").c_str(), type, "helioprojective");
    fits.key(name("CUNIT").c_str(), "arcsec", "");
    fits.key(name("CRPIX").c_str(), (static_cast<double>(pixels) + 1) / 2, "");
    fits.key(name("CRVAL").c_str(), 0 - lean * kSolarRadius / kArcsecond, "");
    fits.key(name("CDELT").c_str(), size / kArcsecond, "");
  };
  axis('1', "HPLN-TAN", map.nx, map.dx, to_observer.x);
  axis('2', "HPLT-TAN", map.ny, map.dy, to_observer.y);
  fits.key("DSUN_OBS", kAstronomicalUnit / 100, "[m]");
  fits.key("RSUN_REF", kSolarRadius / 100, "[m]");
  fits.key("HGLN_OBS", 0.0, "[deg]");
  fits.key("HGLT_OBS", 0.0, "[deg]");
}

void write_view(MemoryFits& fits, const ViewSpec& view) {
  if (view.nominal_wavelength() != 0) {
    fits.key("WAVELNTH", view.nominal_wavelength(), "");
    fits.key("WAVEUNIT", "nm", "");
  }
  if (view.wavelength == 0) fits.key("BAND", Index{view.band}, "opacity band; -1 is the reference");
  fits.key("MU", view.mu, "cosine of the angle from the vertical");
  fits.key("PHI", view.phi, "[deg] azimuth, from +x toward +y");
  fits.key("METHOD", view.method, "of radiative transfer");
  fits.key("PLANE", view.on_sky ? "sky" : "box", "foreshortened, or the grid of the box");
  fits.key("REFHEIGH", view.reference_height.value_or(0), "[cm] where pixels meet their columns");
  if (view.telescope) fits.key("APERTURE", view.telescope->aperture, "[m]");
}

}  // namespace

std::string encode_fits(const Frame& frame, bool surface_heights) {
  MemoryFits fits;
  for (Index i = 0; const Picture& picture : frame.pictures) {
    const Map& map = surface_heights ? picture.surface_height : picture.intensity;
    fits.begin_image(map);
    fits.key("EXTNAME", concat("VIEW", i++), "");
    fits.key("BTYPE", surface_heights ? "height of tau = 1" : "intensity", "");
    fits.key("BUNIT", surface_heights ? "cm" : picture.unit(), "");
    fits.key("DATE-OBS", date_after(frame.start_date, frame.time), "start date + SIMTIME");
    fits.key("SIMTIME", frame.time, "[s]");
    fits.key("SIMSTEP", frame.step, "");
    write_coordinates(fits, map, picture.view);
    write_view(fits, picture.view);
    fits.key("LAYERS", picture.layers_above, "above the mean height of tau = 1");
    fits.key("LAYERHGT", picture.layer_height, "[cm] their mean thickness");
    fits.key("TELESCOP", "simulation", "");
    fits.key("CREATOR", concat("pretilt ", pretilt_version()), "");
    fits.key("FORMATV", kFormatVersion, "pretilt format version");
    fits.end_image(map.values);
  }
  return fits.finish();
}

}  // namespace pretilt::io
