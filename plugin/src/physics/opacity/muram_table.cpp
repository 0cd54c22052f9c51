// MURaM's opacity tables. docs/reference/files.md gives the layout.
#include <cmath>

#include "physics/opacity/table.hpp"
#include "support/base/bytes.hpp"
#include "support/base/error.hpp"
#include "support/base/limits.hpp"

namespace pretilt {
namespace {

// A full opacity distribution function has so many intervals of frequency, and steps in each.
constexpr Index kOdfIntervals = 328;
constexpr Index kOdfSteps = 12;

class TableReader {
 public:
  TableReader(std::string_view bytes, const std::string& name) : bytes_(bytes), name_(name) {}

  OpacityTable read() {
    if (bytes_.size() < 32) refuse("has only ", bytes_.size(), " bytes, less than its header");
    // A size below 2^16 has zeros in its high bytes, which shows the byte order.
    swapped_ = (decode_number<std::uint32_t>(bytes_.data() + 4) & 0xFFFF) == 0;
    const bool has_reference = header_entry("500 nm flag", 0, 1) != 0;
    const Index temperatures = header_entry("number of temperatures", 2, limits::kTableAxis);
    const Index pressures = header_entry("number of pressures", 2, limits::kTableAxis);
    const Index bands = header_entry("number of bands", 1, limits::kBands);
    if (next<std::int32_t>() != 0) refuse_kind("density-temperature (rho_T_axes)");
    const bool full_odf = next<std::int32_t>() != 0;
    const bool scattering = next<std::int32_t>() != 0;
    next<std::int32_t>();
    if (scattering && !full_odf) refuse_kind("binned scattering");
    if (full_odf && bands != kOdfIntervals * kOdfSteps) {
      refuse("is marked as a full ODF, but has ", bands, " bands, not ", kOdfIntervals, " times ",
             kOdfSteps);
    }
    const Index nodes = temperatures * pressures;
    check_size(8 * (temperatures + pressures),
               (bands + (has_reference ? 1 : 0)) * (nodes + temperatures) +
                   (full_odf ? kOdfIntervals * (1 + (scattering ? 2 * nodes : 0)) : 0));

    OpacityTable table{GasFields::kPressureAndDensity,
                       axis("log10 T", temperatures),
                       axis("log10 P", pressures),
                       {},
                       {}};
    if (has_reference) {
      const std::vector<double> opacity = logs("ln kappa", nodes);
      table.reference = make_band(opacity, logs("ln B", temperatures), table.temperature);
    }
    // Each kind of value has a block of its own. A full ODF's frequencies are not needed.
    const std::size_t opacities = at_;
    const std::size_t sources = after(opacities, bands * nodes);
    const std::size_t continua = after(sources, bands * temperatures + kOdfIntervals);
    for (Index band = 0; band < bands; ++band) {
      at_ = after(opacities, band * nodes);
      std::vector<double> opacity = logs("ln kappa", nodes);
      if (scattering) {
        at_ = after(continua, band / kOdfSteps * nodes);
        add_continuum(opacity);
      }
      at_ = after(sources, band * temperatures);
      table.bands.push_back(make_band(opacity, logs("ln B", temperatures), table.temperature));
    }
    return table;
  }

 private:
  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    fail(PRETILT_ERROR_FILE, "opacity table ", name_, " ", parts...);
  }

  [[noreturn]] void refuse_kind(const char* kind) const {
    fail(PRETILT_ERROR_UNSUPPORTED, "opacity table ", name_, " is a ", kind,
         " table; pretilt reads binned LTE tables and full ODFs, on temperature and pressure");
  }

  std::size_t after(std::size_t place, Index values) const {
    return place + values * (doubles_ ? 8 : 4);
  }

  // A full ODF for scattering keeps the continuum's absorption apart, in cm^2/g. LTE takes the sum.
  void add_continuum(std::vector<double>& ln_opacity) {
    for (double& ln : ln_opacity) {
      const std::size_t place = at_;
      const double continuum = doubles_ ? next<double>() : next<float>();
      if (!(continuum >= 0 && continuum < 1e34)) {
        refuse("has a continuum opacity of ", continuum, " at byte ", place);
      }
      ln = std::log(std::exp(ln) + continuum);
    }
  }

  template <class T>
  T next() {
    at_ += sizeof(T);
    return decode_number<T>(bytes_.data() + at_ - sizeof(T), swapped_);
  }

  Index header_entry(const char* what, Index least, Index most) {
    const Index value = next<std::int32_t>();
    if (value < least || value > most) {
      refuse("gives ", value, " as its ", what, ", which must be from ", least, " to ", most,
             "; is it one of MURaM's kappa_*.dat?");
    }
    return value;
  }

  void check_size(Index axis_bytes, Index values) {
    const Index expected = 32 + axis_bytes + 4 * values;
    doubles_ = std::ssize(bytes_) == expected + 4 * values;
    if (!doubles_ && std::ssize(bytes_) != expected) {
      refuse("has ", bytes_.size(), " bytes, but its header calls for ", expected);
    }
  }

  TableAxis axis(const char* what, Index count) {
    std::vector<double> nodes;
    for (Index i = 0; i < count; ++i) {
      const auto node = next<double>();
      if (!(std::abs(node) < 30) || (i > 0 && node < nodes.back() + 1e-4)) {
        refuse("has ", what, " = ", node, " at node ", i, "; nodes must rise, within -30 to 30");
      }
      nodes.push_back(node);
    }
    return TableAxis(nodes);
  }

  std::vector<double> logs(const char* what, Index count) {
    std::vector<double> values(count);
    for (double& value : values) {
      const std::size_t place = at_;
      value = doubles_ ? next<double>() : next<float>();
      if (!(value < 80)) refuse("has ", what, " = ", value, " at byte ", place);
      value = std::max(value, -200.0);  // ln 0 is allowed
    }
    return values;
  }

  std::string_view bytes_;
  const std::string& name_;
  std::size_t at_ = 0;
  bool swapped_ = false;
  bool doubles_ = false;
};

}  // namespace

OpacityTable parse_muram_table(std::string_view bytes, const std::string& name) {
  return TableReader(bytes, name).read();
}

}  // namespace pretilt
