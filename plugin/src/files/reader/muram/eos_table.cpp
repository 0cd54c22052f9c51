#include "files/reader/muram/eos_table.hpp"

#include <cmath>

#include "support/base/bytes.hpp"
#include "support/base/error.hpp"

namespace pretilt::reader {
namespace {

constexpr Index kHeaderValues = 14;

bool is_size(double value) { return value >= 2 && value <= 1e5 && value == std::floor(value); }

}  // namespace

EosTable::EosTable(std::string_view bytes, const std::string& name) {
  const auto refuse = [&](const auto&... parts) {
    fail(PRETILT_ERROR_FILE, "equation-of-state table ", name, " ", parts...);
  };
  if (std::ssize(bytes) < 8 * kHeaderValues) refuse("has only ", bytes.size(), " bytes");
  Index width = 4;
  bool swapped = false;
  const auto value = [&](Index i) {
    const char* const at = &bytes[i * width];
    return width == 4 ? decode_number<float>(at, swapped) : decode_number<double>(at, swapped);
  };
  // Four whole sizes come first, which shows the precision and the byte order.
  for (int form = 1;
       !is_size(value(0)) || !is_size(value(1)) || !is_size(value(2)) || !is_size(value(3));
       ++form) {
    if (form == 4) refuse("does not start with four sizes; is it the file that eos_name names?");
    width = form < 2 ? 4 : 8;
    swapped = form % 2 == 1;
  }
  energy_ = {static_cast<Index>(value(0)), value(4), value(5)};
  density_ = {static_cast<Index>(value(1)), value(6), value(7)};
  energy_offset_ = value(12);
  const Index nodes = energy_.nodes * density_.nodes;
  const Index expected =
      width * (kHeaderValues + 6 * nodes + 2 * static_cast<Index>(value(2) * value(3)));
  if (std::ssize(bytes) != expected) {
    refuse("has ", bytes.size(), " bytes, but its header calls for ", expected);
  }
  for (const Axis& axis : {energy_, density_}) {
    if (!(-700 < axis.first && axis.first + 1e-6 < axis.last && axis.last < 700)) {
      refuse("has an axis from ", axis.first, " to ", axis.last);
    }
  }
  for (Index i = 0; i < nodes; ++i) {
    ln_pressure_.push_back(static_cast<float>(value(kHeaderValues + i)));
    ln_temperature_.push_back(static_cast<float>(value(kHeaderValues + nodes + i)));
  }
}

EosTable::State EosTable::at(double density, double energy) const {
  const double specific = energy / density + energy_offset_;
  if (!(density > 0 && specific > 0 && std::isfinite(specific + density))) return {NAN, NAN};
  // Outside the table the nearest interval is extended.
  const auto locate = [](const Axis& axis, double x) {
    const auto last = static_cast<double>(axis.nodes - 1);
    const double index = (std::log(x) - axis.first) / (axis.last - axis.first) * last;
    const double node = std::clamp(std::floor(index), 0.0, last - 1);
    return std::pair(static_cast<Index>(node), index - node);
  };
  const auto e = locate(energy_, specific);
  const auto d = locate(density_, density);
  const auto look_up = [&](const std::vector<float>& table) {
    const float* const low = &table[d.first * energy_.nodes + e.first];
    const float* const high = low + energy_.nodes;
    return std::exp(std::lerp(std::lerp(double{low[0]}, double{low[1]}, e.second),
                              std::lerp(double{high[0]}, double{high[1]}, e.second), d.second));
  };
  // MURaM turns to an ideal gas below the table's densities and over the last fifth of its
  // energies, with gamma = 1.65 and a molecular weight of 0.62.
  const State ideal{0.65 * 0.62 / 8.314e7 * specific, 0.65 * energy};
  const double share = std::log(density) < density_.first
                           ? 0
                           : std::clamp(5 * (1 - specific / std::exp(energy_.last)), 0.0, 1.0);
  if (share == 0) return ideal;
  return {std::lerp(ideal.temperature, look_up(ln_temperature_), share),
          std::lerp(ideal.pressure, look_up(ln_pressure_), share)};
}

}  // namespace pretilt::reader
