// Rows of numbers under a line of headings, as programs and spreadsheets write them.
#include "files/reader/model/column.hpp"

namespace pretilt::reader {
namespace {

// A row as wide as the headings counts as data even if most cells are not numbers, so that it is
// reported and not skipped.
bool is_data(const Words& row, std::size_t width, bool may_be_wider) {
  if (may_be_wider) return row.size() >= width && is_mostly_numbers(row);
  return is_mostly_numbers(row) || (row.size() == width && std::ranges::any_of(row, is_number) &&
                                    std::ranges::count(row, "K") == 0);
}

struct TableHeader {
  std::vector<FieldName> headings;
  std::size_t first_row = 0;
};

// The last line of headings before the data counts. What comes before it is a title.
TableHeader find_header(Lines lines, const std::string& name, const Words& given) {
  TableHeader top;
  std::ranges::transform(given, std::back_inserter(top.headings), parse_name);
  for (; top.first_row < lines.size(); ++top.first_row) {
    const TextLine& line = lines[top.first_row];
    if (!top.headings.empty() && is_data(line.cells(), top.headings.size(), !given.empty()))
      return top;
    if (!given.empty()) continue;
    if (auto headings = headings_in(line.text); !headings.empty()) top.headings = headings;
  }
  if (top.headings.empty()) {
    fail(PRETILT_ERROR_FILE, name,
         " is in no format that pretilt knows. If it is a 1D model, it needs a line of headings ",
         "such as \"z[km] T P\"; or name its columns in order with --columns, as in z[km],T,-,P");
  }
  fail(PRETILT_ERROR_FILE, name, " has no row of ", top.headings.size(), " numbers");
}

void refuse_duplicates(const std::vector<FieldName>& headings, const std::string& name) {
  std::set<std::string> seen;
  for (const FieldName& heading : headings) {
    const std::string quantity = quantity_of(heading.field);
    const std::array essential{"length", "temperature", "pressure", "density"};
    if (heading.is_of_electrons() || std::ranges::count(essential, quantity) == 0 ||
        seen.insert(quantity).second)
      continue;
    fail(PRETILT_ERROR_FILE, name, ": the column \"", heading.text, "\" is the second for the ",
         heading.field, "; choose with --columns");
  }
}

// The comments of pretilt model's own files give the composition.
void read_own_comments(Lines lines, Stored& model) {
  if (lines.empty() || !lines.front().text.starts_with("# A model by pretilt model")) return;
  constexpr std::string_view kOptions = "# options = ";
  for (const TextLine& line : lines) {
    if (line.text.starts_with("# format_version") && words_of(line.text).back() != "1")
      line.refuse("this release reads only version 1");
    if (!line.text.starts_with(kOptions)) continue;
    const Json options = parse_json(line.text.substr(kOptions.size()), line.place());
    for (const char* key : {"metallicity", "mixture", "abundances"}) {
      if (options.contains(key)) model.solver_options[key] = options[key];
    }
  }
}

}  // namespace

Stored parse_table(Lines lines, const std::string& name, const ReadOptions& options) {
  auto [headings, first_row] = find_header(lines, name, options.columns);
  Stored model;
  model.format = "1D text model";
  read_own_comments(lines.first(first_row), model);
  refuse_duplicates(headings, name);
  choose_among(headings, model);
  const std::size_t width =
      options.columns.empty() ? headings.size() : lines[first_row].cells().size();
  const TextTable table(lines, first_row, width);
  if (options.columns.empty()) find_units(table.above(), headings);
  model.notes = table.notes();
  std::vector<Column> columns;
  for (std::size_t j = 0; j < headings.size(); ++j) {
    const FieldName& heading = headings[j];
    if (heading.is_used())
      columns.push_back(
          {heading, table.column(j, heading.is_of_electrons() ? "" : "the " + heading.field)});
  }
  for (std::size_t j = headings.size(); j < width; ++j)
    model.mark_unused(concat("column ", j + 1), false);
  add_columns(columns, name, options, model);
  return model;
}

}  // namespace pretilt::reader
