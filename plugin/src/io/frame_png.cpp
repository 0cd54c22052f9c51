// A quick look: the views side by side at one scale, each with a label and a scale bar.
#include <cmath>

#include "base/error.hpp"
#include "io/canvas.hpp"
#include "io/frame.hpp"
#include "io/hdf5.hpp"

namespace pretilt::io {
namespace {

constexpr Index kMargin = 8;
constexpr Index kLeastSide = 384;  // pixels; smaller maps are magnified
constexpr Index kMostSide = 4096;
constexpr Index kLeastThickness = 16;  // so that a 2D run shows as a strip
constexpr Index kPanelsInRow = 4;
constexpr Index kHeading = 2 * Canvas::kLineHeight;

double cm_per_pixel(const Frame& frame) {
  double finest = HUGE_VAL;
  double longest = 0;
  for (const Picture& picture : frame.pictures) {
    const Map& map = picture.intensity;
    finest = std::min({finest, map.dx, map.dy});
    longest = std::max(
        {longest, static_cast<double>(map.nx) * map.dx, static_cast<double>(map.ny) * map.dy});
  }
  return std::max(finest / std::ceil(kLeastSide * finest / longest - 1e-6), longest / kMostSide);
}

struct Panel {
  Index width, height;
  std::string label, method;

  Panel(const Picture& picture, double scale)
      : label(picture.view.label()),
        method(concat(
            picture.view.method,
            picture.view.telescope ? concat(", ", picture.view.telescope->aperture, " m") : "")) {
    const auto pixels = [&](Index cells, double size) {
      return std::max<Index>(std::lround(static_cast<double>(cells) * size / scale),
                             kLeastThickness);
    };
    width = pixels(picture.intensity.nx, picture.intensity.dx);
    height = pixels(picture.intensity.ny, picture.intensity.dy);
  }
  Index room() const {
    return std::max(width, Canvas::kLetterWidth * std::max(std::ssize(label), std::ssize(method)));
  }
};

void draw_map(Canvas& canvas, Index left, Index top, const Panel& panel, const Map& map,
              GreyScale scale) {
  for (Index row = 0; row < panel.height; ++row) {
    const Index j = (panel.height - 1 - row) * map.ny / panel.height;
    for (Index column = 0; column < panel.width; ++column) {
      const float value = map.values[j * map.nx + column * map.nx / panel.width];
      // Stripes cannot be mistaken for any intensity.
      const double level =
          std::isnan(value)
              ? ((row + column) / 4 % 2 == 0 ? 0.1 : 0.3)
              : std::clamp((value - scale.black) / (scale.white - scale.black), 0.0, 1.0);
      canvas.fill({left + column, left + column + 1}, {top + row, top + row + 1},
                  static_cast<std::uint8_t>(std::lround(255 * level)));
    }
  }
}

// The bar is 1, 2 or 5 times a power of ten.
void draw_scale_bar(Canvas& canvas, Index left, Index top, const Panel& panel, double scale) {
  const double most_km = static_cast<double>(panel.room()) * 0.4 * scale / 1e5;
  const double decade = std::pow(10, std::floor(std::log10(most_km)));
  const double km = decade * (most_km >= 5 * decade ? 5 : most_km >= 2 * decade ? 2 : 1);
  const Index length = std::lround(km * 1e5 / scale);
  canvas.fill({left, left + length}, {top + 3, top + 7}, 255);
  canvas.write(left + length + kMargin, top, concat(km, " km"));
}

}  // namespace

std::string encode_png(const Frame& frame, const std::vector<GreyScale>& scales) {
  const double scale = cm_per_pixel(frame);
  std::vector<Panel> panels;
  Index column_width = 0;
  Index row_height = 0;
  for (const Picture& picture : frame.pictures) {
    const Panel& panel = panels.emplace_back(picture, scale);
    column_width = std::max(column_width, panel.room() + kMargin);
    row_height = std::max(row_height, kHeading + panel.height + Canvas::kLineHeight + 2 * kMargin);
  }
  const Index rows = divide_up(std::ssize(panels), kPanelsInRow);
  // An even number keeps the pairs of a comparison side by side.
  const Index columns = rows == 1 ? std::ssize(panels) : kPanelsInRow;
  Canvas canvas(kMargin + columns * column_width,
                kMargin + rows * row_height + Canvas::kLineHeight);
  std::string comment = concat("pretilt ", pretilt_version(), ", format version ", kFormatVersion);
  for (Index i = 0; i < std::ssize(panels); ++i) {
    const Index left = kMargin + i % columns * column_width;
    const Index top = kMargin + i / columns * row_height;
    canvas.write(left, top, panels[i].method);
    canvas.write(left, top + Canvas::kLineHeight, panels[i].label);
    draw_map(canvas, left, top + kHeading, panels[i], frame.pictures[i].intensity, scales[i]);
    draw_scale_bar(canvas, left, top + kHeading + panels[i].height + kMargin, panels[i], scale);
    comment +=
        concat("; ", panels[i].label, ": black ", scales[i].black, ", white ", scales[i].white);
  }
  canvas.write(kMargin, rows * row_height + kMargin / 2,
               concat("step ", frame.step, ", ", frame.time, " s"));
  return canvas.png(comment);
}

}  // namespace pretilt::io
