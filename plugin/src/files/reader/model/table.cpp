// Rows of numbers under a line of headings, as programs and spreadsheets write them.
#include <cmath>

#include "files/reader/model/column.hpp"
#include "files/reader/text_file.hpp"
#include "support/base/error.hpp"
#include "support/base/text.hpp"

namespace pretilt::reader {
namespace {

using Cells = std::vector<std::string>;

constexpr const char* kCommentMarks = "#%!*;";

// Splits at the separator, or at white space if that is ' ', but not within brackets or quotes.
Cells split_at(const std::string& line, char separator) {
  Cells cells(1);
  int depth = 0;
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') quoted = !quoted;
    if (letter == '(' || letter == '[') ++depth;
    if (letter == ')' || letter == ']') --depth;
    if (depth <= 0 && !quoted && (letter == separator || (separator == ' ' && letter == '\t'))) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  if (separator == ' ') std::erase(cells, "");
  for (std::string& cell : cells) cell = trimmed(cell);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

Cells cells_of(const std::string& line) {
  for (const char separator : {';', '|'}) {
    if (line.find(separator) != std::string::npos) return split_at(line, separator);
  }
  // A comma may also be a decimal one, between tabs or spaces.
  const Cells between_commas = split_at(line, ',');
  if (between_commas.empty()) return {};
  const auto holds_two_numbers = [](const std::string& cell) {
    const Cells words = words_of(cell);
    return words.size() > 1 && number_in(words[0]) && number_in(words[1]);
  };
  return between_commas.size() > 1 &&
                 std::none_of(between_commas.begin(), between_commas.end(), holds_two_numbers)
             ? between_commas
             : split_at(line, ' ');
}

// Spreadsheets and Fortran put marks in place of a number that would pass for a comment.
bool starts_with_lost_number(const std::string& text) {
  const std::array marks{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
  const bool overflows = text.starts_with("***") &&
                         text.find_first_not_of("*0123456789.+-eEdD \t") == std::string::npos &&
                         text.find_first_of("0123456789") != std::string::npos;
  return overflows ||
         std::any_of(marks.begin(), marks.end(), [&](auto mark) { return text.starts_with(mark); });
}

// The cells of a row of data; none for a comment or an empty row.
Cells row_of(const std::string& line) {
  const std::string text = trimmed(line);
  if (starts_with_lost_number(text)) return cells_of(line);
  const bool is_idl_comment = text.starts_with(';') && text.find(';', 1) == std::string::npos;
  if (text.empty() || text.starts_with('*') || is_idl_comment) return {};
  return cells_of(line.substr(0, line.find_first_of("#%!")));
}

std::optional<double> number_with_comma(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');
  return number_in(cell);
}

// A row as wide as the headings counts even if most of it is spoilt, so that it is reported.
bool is_data(const Cells& row, std::size_t width, bool may_be_wider) {
  const auto numbers = static_cast<std::size_t>(std::count_if(
      row.begin(), row.end(), [](const std::string& cell) { return number_with_comma(cell); }));
  const bool is_mostly_numbers = numbers >= 2 && 2 * numbers > row.size();
  if (may_be_wider) return row.size() >= width && is_mostly_numbers;
  return is_mostly_numbers ||
         (row.size() == width && numbers > 0 && std::count(row.begin(), row.end(), "K") == 0);
}

// The line may be a comment. A unit in brackets belongs to the name before it.
Cells heading_cells(const std::string& line, bool with_units) {
  const std::size_t start = line.find_first_not_of(
      concat(" \t", line.find(';') == line.rfind(';') ? kCommentMarks : "#%!*"));
  const std::string text = line.substr(std::min(start, line.size()));
  Cells cells;
  // Between tabs, a heading may have several words.
  const bool by_tabs =
      text.find('\t') != std::string::npos && text.find("\t\t") == std::string::npos;
  for (const std::string& cell : by_tabs ? split_at(text, '\t') : cells_of(text)) {
    if (with_units && !cells.empty() && (cell.starts_with('[') || cell.starts_with('('))) {
      cells.back() += cell;
    } else {
      cells.push_back(cell);
    }
  }
  return cells;
}

std::vector<Heading> parse_headings(const Cells& cells) {
  std::vector<Heading> headings(cells.size());
  std::transform(cells.begin(), cells.end(), headings.begin(), parse_heading);
  return headings;
}

bool names_a_model(const std::vector<Heading>& headings) {
  const auto has = [&](const char* field) {
    return std::any_of(headings.begin(), headings.end(),
                       [&](const Heading& heading) { return heading.field == field; });
  };
  return has("temperature") && (has("pressure") || has("density") || has("height") || has("depth"));
}

// A line under the headings may hold their units. It does if it has one for the temperature.
void take_units(const std::string& line, std::vector<Heading>& headings) {
  Cells units = heading_cells(line, false);
  for (std::string& unit : units) {
    if (unit.size() > 1 && (unit.front() == '[' || unit.front() == '(')) {
      unit = trimmed(unit.substr(1, unit.size() - 2));
    }
  }
  if (units.size() > headings.size() || std::count(units.begin(), units.end(), "K") == 0) return;
  for (std::size_t i = 0; i < units.size(); ++i) {
    if (headings[i].unit.empty() && units[i] != "-") headings[i].unit = units[i];
  }
}

struct TableTop {
  std::vector<Heading> headings;
  std::size_t first_row = 0;
};

// The last line of headings before the data counts. What comes before it is a title.
TableTop find_top(const Cells& lines, const std::string& name, const Cells& given) {
  TableTop top{parse_headings(given)};
  for (; top.first_row < lines.size(); ++top.first_row) {
    const std::string& line = lines[top.first_row];
    if (!top.headings.empty() && is_data(row_of(line), top.headings.size(), !given.empty()))
      return top;
    if (!given.empty()) continue;
    if (auto headings = parse_headings(heading_cells(line, true)); names_a_model(headings)) {
      top.headings = std::move(headings);
    } else {
      take_units(line, top.headings);
    }
  }
  if (top.headings.empty()) {
    fail(PRETILT_ERROR_FILE, name,
         " is in no format that pretilt knows. If it is a 1D model, it needs a line of headings ",
         "such as \"z[km] T P\"; or name its columns in order with --columns, as in z[km],T,-,P");
  }
  fail(PRETILT_ERROR_FILE, name, " has no row of ", top.headings.size(), " numbers");
}

// Commas are decimal ones if some comma cannot stand before thousands, and no number has a point.
bool has_decimal_commas(const std::vector<Cells>& rows) {
  bool found = false;
  for (const Cells& row : rows) {
    for (const std::string& cell : row) {
      const std::size_t comma = cell.find(',');
      if (number_in(cell) && cell.find('.') != std::string::npos) return false;
      if (comma == std::string::npos || !number_with_comma(cell)) continue;
      found = found || cell.size() != comma + 4 || cell.starts_with('0');
    }
  }
  return found;
}

}  // namespace

std::vector<Column> parse_table(const Cells& lines, const std::string& name,
                                const Cells& given_headings) {
  const auto [headings, first_row] = find_top(lines, name, given_headings);
  std::vector<Cells> rows(lines.size() - first_row);
  std::transform(lines.begin() + static_cast<Index>(first_row), lines.end(), rows.begin(), row_of);
  const bool decimal_commas = has_decimal_commas(rows);
  const std::size_t width = given_headings.empty() ? headings.size() : rows.front().size();

  std::vector<Column> columns(headings.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].empty()) continue;
    const std::string place = concat(name, ", line ", first_row + i + 1);
    if (rows[i].size() != width) {
      fail(PRETILT_ERROR_FILE, place, " has ", rows[i].size(), " values, but the table has ", width,
           " columns: \"", excerpt(lines[first_row + i]), "\"");
    }
    for (std::size_t j = 0; j < headings.size(); ++j) {
      if (headings[j].field.empty()) continue;
      std::string cell = rows[i][j];
      if (decimal_commas) std::replace(cell.begin(), cell.end(), ',', '.');
      const double value = parse_number(cell, concat(place, ": the ", headings[j].field));
      if (!std::isfinite(value))
        fail(PRETILT_ERROR_FILE, place, ": the ", headings[j].field, " is ", value);
      columns[j].heading = headings[j];
      columns[j].values.push_back(value);
    }
  }
  std::erase_if(columns, [](const Column& column) { return column.values.empty(); });
  return columns;
}

}  // namespace pretilt::reader
