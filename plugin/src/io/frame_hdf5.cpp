// docs/files.md describes this format.
#include <numeric>

#include "base/error.hpp"
#include "io/frame.hpp"
#include "io/hdf5.hpp"

namespace pretilt::io {
namespace {

bool fit_one_array(const Picture& a, const Picture& b) {
  const auto layout = [](const Picture& picture) {
    const Map& map = picture.intensity;
    return std::tuple(map.nx, map.ny, map.dx, map.dy, picture.view.on_sky,
                      std::string(picture.unit()));
  };
  return layout(a) == layout(b);
}

void write_views(hid_t parent, std::span<const Picture> pictures) {
  const Map& shape = pictures.front().intensity;
  std::vector<double> numbers(pictures.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  const Handle view = write_axis(parent, "view", numbers, "");
  const Handle y = write_axis(parent, "y", cell_centres(shape.ny, shape.dy), "cm");
  const Handle x = write_axis(parent, "x", cell_centres(shape.nx, shape.dx), "cm");

  const auto by_view = [&](const char* name, const char* unit, const auto& value_of) {
    std::transform(pictures.begin(), pictures.end(), numbers.begin(), value_of);
    write_dataset(parent, name, {&view}, H5T_NATIVE_DOUBLE, numbers.data(), unit);
  };
  by_view("mu", "1", [](auto& p) { return p.view.mu; });
  by_view("phi", "degree", [](auto& p) { return p.view.phi; });
  by_view("wavelength", "nm", [](auto& p) { return p.view.nominal_wavelength(); });
  by_view("band", "", [](auto& p) { return p.view.band; });
  by_view("reference_height", "cm", [](auto& p) { return p.view.reference_height.value_or(0); });
  by_view("aperture", "m",
          [](auto& p) { return p.view.telescope ? p.view.telescope->aperture : 0; });
  by_view("layers_above", "1", [](auto& p) { return p.layers_above; });
  by_view("layer_height", "cm", [](auto& p) { return p.layer_height; });

  std::string methods;
  for (const Picture& picture : pictures) {
    methods += concat(methods.empty() ? "" : " ", picture.view.method);
  }
  const auto maps = [&](const char* name, Map Picture::*member, const char* unit) {
    std::vector<float> values;
    for (const Picture& picture : pictures) {
      values.insert(values.end(), (picture.*member).values.begin(), (picture.*member).values.end());
    }
    if (values.empty()) return;
    const Handle dataset =
        write_dataset(parent, name, {&view, &y, &x}, H5T_NATIVE_FLOAT, values.data(), unit);
    set_attribute(dataset, "coordinates", "time mu phi wavelength");
    set_attribute(dataset, "plane", pictures.front().view.on_sky ? "sky" : "box");
    set_attribute(dataset, "methods", methods);
    set_attribute(dataset, "dx", shape.dx);
    set_attribute(dataset, "dy", shape.dy);
  };
  maps("intensity", &Picture::intensity, pictures.front().unit());
  maps("surface_height", &Picture::surface_height, "cm");
}

}  // namespace

void write_pictures(std::int64_t file, const Frame& frame) {
  const std::span pictures(frame.pictures);
  if (std::all_of(pictures.begin(), pictures.end(),
                  [&](const Picture& picture) { return fit_one_array(picture, pictures[0]); })) {
    write_views(file, pictures);
    return;
  }
  for (std::size_t i = 0; i < pictures.size(); ++i) {
    const std::string name = concat("view_", i);
    write_views(Handle(H5Gcreate2(file, name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
                       "make the group " + name),
                pictures.subspan(i, 1));
  }
}

std::string encode_hdf5(const Frame& frame) {
  const QuietHdf5 quiet;
  const Handle file = memory_file();
  describe_file(file, "images", frame.options, frame.step, frame.time);
  write_pictures(file, frame);
  return file_bytes(file);
}

}  // namespace pretilt::io
