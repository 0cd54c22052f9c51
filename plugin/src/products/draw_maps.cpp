#include "products/draw_maps.hpp"

#include <cmath>
#include <list>

#include "files/picture/map_panels.hpp"
#include "products/observe/observe.hpp"
#include "support/base/sized_struct.hpp"

namespace pretilt::io {

void draw_maps(const Path& path, const pretilt_panel* given, Index count,
               const Provenance& provenance) {
  constexpr Index kMostPanels = 16;
  if (path.extension() != ".png")
    fail(PRETILT_ERROR_ARGUMENT, "the name ", path.string(), " must end in .png");
  if (count < 1 || count > kMostPanels)
    fail(PRETILT_ERROR_ARGUMENT, "a picture has 1 to ", kMostPanels, " panels, and not ", count);

  const std::size_t stride = declared_size(given, "pretilt_panel", sizeof(pretilt_panel));
  std::list<Map> maps;
  std::vector<MapPanel> panels;
  for (Index n = 0; n < count; ++n) {
    const pretilt_panel panel = read_struct(
        reinterpret_cast<const pretilt_panel*>(reinterpret_cast<const char*>(given) + n * stride),
        "pretilt_panel", sizeof(pretilt_panel));
    // Ticks cannot be placed on a range that is lost in rounding.
    if (!(panel.high - panel.low > 1e-9 * std::abs(panel.high) + 1e-38 &&
          std::abs(panel.low) + std::abs(panel.high) < 1e38)) {
      fail(PRETILT_ERROR_ARGUMENT, "the colours of panel ", n, " run from ", panel.low, " to ",
           panel.high, "; they must rise");
    }
    panels.push_back({&maps.emplace_back(checked_map(panel.map)),
                      &required(panel.title, "the panel's title"),
                      {panel.low, panel.high},
                      panel.low == -panel.high ? kBlueToRed : kGreys,
                      &required(panel.unit, "the panel's unit"),
                      1});
  }

  const MapPanels layout(std::move(panels), 4);
  const Index height = kMargin + layout.height() + kFooter;
  Canvas canvas(kMargin + layout.width(), height);
  layout.draw(canvas, kMargin, kMargin);
  const std::string signature = write_footer(canvas, height, provenance);
  write_whole_file(path, canvas.png(signature));
}

}  // namespace pretilt::io
