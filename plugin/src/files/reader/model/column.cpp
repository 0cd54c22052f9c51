#include "files/reader/model/column.hpp"

#include "files/reader/formats.hpp"
#include "files/reader/text_file.hpp"
#include "support/base/error.hpp"

namespace pretilt::reader {
namespace {

// The field, and the other names that it goes by.
constexpr std::array<const char*, 12> kColumnNames{"height z h",
                                                   "depth",
                                                   "temperature t temp tg tgas",
                                                   "pressure p pg pgas gaspressure",
                                                   "density rho dens massdensity",
                                                   "velocity_x vx",
                                                   "velocity_y vy",
                                                   "velocity_z vz",
                                                   "magnetic_x bx",
                                                   "magnetic_y by",
                                                   "magnetic_z bz",
                                                   "microturbulence vturb vmic"};

std::string field_called(const std::string& name) {
  const auto plain = [](std::string text) {
    std::erase_if(text, [](char letter) { return letter == '_' || letter == ' '; });
    return lower_case(text);
  };
  static const auto kFields = [&] {
    std::map<std::string, std::string> fields;
    for (const char* known : kColumnNames) {
      const std::vector<std::string> names = words_of(known);
      for (const std::string& other : names) fields[plain(other)] = names.front();
    }
    return fields;
  }();
  const auto found = kFields.find(plain(name));
  return found == kFields.end() ? "" : found->second;
}

bool is_vertical(const Heading& heading) {
  return heading.field == "height" || heading.field == "depth";
}

}  // namespace

Heading parse_heading(const std::string& text) {
  // Each place where a unit could start is tried, from the end, where there is none.
  const std::string whole = trimmed(text);
  for (std::size_t end = std::min<std::size_t>(whole.size(), 80); end > 0; --end) {
    if (end < whole.size() && std::string_view("[(/_ ").find(whole[end]) == std::string::npos) {
      continue;
    }
    std::string name = trimmed(whole.substr(0, end));
    const Logarithm logarithm = strip_logarithm(name);
    Heading heading{whole, field_called(name), whole.substr(std::min(end + 1, whole.size())),
                    logarithm};
    if (heading.field.empty()) continue;
    const bool is_bracketed = whole.ends_with(']') || whole.ends_with(')');
    if (is_bracketed && !heading.unit.empty()) heading.unit.pop_back();
    heading.unit = trimmed(heading.unit);
    // "P_e" and "T/Teff" are other quantities, unless what follows the name is its unit.
    const std::string quantity = is_vertical(heading) ? "length" : quantity_of(heading.field);
    if (heading.unit.empty() || (is_bracketed && (whole[end] == '[' || whole[end] == '(')) ||
        scale_for_unit(quantity, heading.unit)) {
      return heading;
    }
  }
  return {whole, "", ""};
}

Stored model_from(const std::vector<Column>& columns, const std::string& name,
                  const ReadOptions& options) {
  Stored stored;
  stored.format = "1D text model";
  for (const Column& column : columns) {
    const Heading& heading = column.heading;
    const std::string origin = concat("the column \"", heading.text, "\"");
    const Scale scale =
        options.scale_of(is_vertical(heading) ? "length" : heading.field, {1, heading.logarithm},
                         heading.unit, concat(name, ": ", origin));
    StoredAxis& z = stored.axes[2];
    if (is_vertical(heading) ? !z.coordinates.empty() : stored.find(heading.field) != nullptr) {
      fail(PRETILT_ERROR_FILE, name, ": ", origin, " is the second for the ", heading.field,
           "; choose with --columns");
    }
    z.cells = std::ssize(column.values);
    if (is_vertical(heading)) {
      if (scale.logarithm != Logarithm::kNone) {
        fail(PRETILT_ERROR_FILE, name, ": ", origin, " is a logarithm, which heights cannot be");
      }
      for (const double value : column.values) z.coordinates.push_back(value * scale.unit);
      stored.z_is_depth = heading.field == "depth";
      stored.length_unit = scale.unit;
      continue;
    }
    stored.add(heading.field, origin, "zyx", scale,
               [values = column.values](const Box& cells, int) {
                 return Values(values.begin() + cells.z.begin, values.begin() + cells.z.end);
               });
  }
  if (stored.find("temperature") == nullptr ||
      (stored.find("pressure") == nullptr && stored.find("density") == nullptr) ||
      (stored.axes[2].coordinates.empty() && !options.spacing[2])) {
    fail(PRETILT_ERROR_FILE, name,
         " needs columns for the height or depth, the temperature, and the pressure or density; ",
         "name them in order with --columns, as in z[km],T,-,P");
  }
  return stored;
}

Stored parse_text_model(std::string_view bytes, const std::string& name,
                        const ReadOptions& options) {
  const std::vector<std::string> lines = lines_of(bytes, name);
  if (std::optional<Stored> marcs = parse_marcs(lines, name, options)) return *marcs;
  return model_from(parse_table(lines, name, options.columns), name, options);
}

}  // namespace pretilt::reader
