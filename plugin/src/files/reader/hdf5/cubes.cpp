// The axes and the values of fields. coordinates.cpp has the rest of the class.
#include "files/reader/hdf5/cubes.hpp"

#include <cmath>
#include <numeric>
#include <set>

#include "files/reader/text_file.hpp"
#include "support/base/error.hpp"
#include "support/base/limits.hpp"

namespace pretilt::reader {
namespace {

// 0 for a name that means nothing to us.
char letter_for(const std::string& axis_name) {
  const std::map<std::string, char> letters{
      {"x", 'x'},    {"nx", 'x'},     {"y", 'y'},         {"ny", 'y'},  {"z", 'z'},
      {"nz", 'z'},   {"height", 'z'}, {"depth", 'z'},     {"t", 't'},   {"nt", 't'},
      {"time", 't'}, {"step", 't'},   {"iteration", 't'}, {"band", 'b'}};
  const auto found = letters.find(lower_case(axis_name));
  return found == letters.end() ? '\0' : found->second;
}

}  // namespace

std::string spatial_order(const std::string& letters) {
  std::string order;
  for (const char axis : {'z', 'y', 'x'}) {
    if (letters.find(axis) == std::string::npos) order += axis;
  }
  std::copy_if(letters.begin(), letters.end(), std::back_inserter(order),
               [](char letter) { return letter >= 'x'; });
  return order;
}

Hdf5Cubes::Hdf5Cubes(std::shared_ptr<const Hdf5File> file, ReadOptions options, Habits habits,
                     std::string model, bool model_has_bands)
    : file_(std::move(file)),
      options_(std::move(options)),
      habits_(std::move(habits)),
      model_(std::move(model)),
      model_letters_(letters_of(model_, model_has_bands)) {}

// Empty unless the names settle it. One that is not known can only be the band or the time.
std::string Hdf5Cubes::letters_by_name(const std::string& path, bool has_bands) const {
  std::string letters;
  for (const std::string& name : file_->axis_names(path)) letters += letter_for(name);
  if (letters.size() > 3 && letters.front() == '\0') letters.front() = has_bands ? 'b' : 't';
  const std::set<char> distinct(letters.begin(), letters.end());
  const bool is_settled = distinct.size() == letters.size() && distinct.contains('z') &&
                          !distinct.contains('\0') && (has_bands || !distinct.contains('b'));
  return is_settled ? letters : "";
}

std::string Hdf5Cubes::letters_of(const std::string& path, bool has_bands) const {
  const std::size_t rank = file_->shape(path).size();
  std::string letters = options_.axes;
  if (letters.empty() && habits_.follows_axis_names) letters = letters_by_name(path, has_bands);
  if (letters.empty()) letters = rank == 1 ? "z" : rank == 2 ? "zx" : habits_.order;
  const bool has_time = letters.find('t') != std::string::npos;
  // A field may stay the same over time. Bands come just before space, and the time before all.
  if (has_time && letters.size() == rank + 1) std::erase(letters, 't');
  if (letters.size() == rank + 1 && rank == 2) std::erase(letters, 'y');
  if (has_bands && letters.size() < rank) letters.insert(letters.starts_with('t') ? 1 : 0, 1, 'b');
  if (!has_time && letters.size() < rank) letters.insert(0, 1, 't');
  if (letters.size() != rank) {
    fail(PRETILT_ERROR_FILE, file_->name(), ": \"", path, "\" has ", rank,
         " axes, which cannot be ", letters, "; see --axes");
  }
  return letters;
}

Index Hdf5Cubes::size_along(const std::string& path, const std::string& letters,
                            char letter) const {
  const std::size_t axis = letters.find(letter);
  return axis == std::string::npos ? 1 : file_->shape(path)[axis];
}

std::vector<Index> Hdf5Cubes::iterations() const {
  if (model_letters_.find('t') == std::string::npos) return {};
  std::vector<Index> positions(size_along(model_, model_letters_, 't'));
  std::iota(positions.begin(), positions.end(), 0);
  for (const char* name : {"snapshot_number", "iteration"}) {
    if (!file_->has(name)) continue;
    std::vector<Index> numbers;
    for (const double number : file_->numbers(name)) numbers.push_back(std::llround(number));
    // Writers that do not number their snapshots repeat one value.
    const std::set<Index> distinct(numbers.begin(), numbers.end());
    if (numbers.size() == positions.size() && distinct.size() == numbers.size()) return numbers;
  }
  return positions;
}

std::string Hdf5Cubes::find(const std::string& field, const std::string& usual) const {
  if (options_.datasets.contains(field)) return options_.datasets.at(field);
  return file_->has(usual) ? usual : "";
}

std::string Hdf5Cubes::unit_of(const std::string& path) const {
  return trimmed(file_->text_attribute(path, "units").value_or(""));
}

StoredField::Read Hdf5Cubes::reader(const std::string& path, const std::string& letters,
                                    Index position) const {
  // netCDF's way to pack numbers.
  const double factor = file_->number_attribute(path, "scale_factor").value_or(1);
  const double offset = file_->number_attribute(path, "add_offset").value_or(0);
  // A file that stayed open would lock out the programs that write it.
  return [=, name = file_->name()](Box cells, int band) {
    std::vector<Range> ranges;
    for (const char letter : letters) {
      const Index item = letter == 't' ? position : band;
      ranges.push_back(letter >= 'x' ? along(cells, letter) : Range{item, item + 1});
    }
    Values values(cells.cells());
    Hdf5File(name).read(path, ranges, values.data());
    if (factor == 1 && offset == 0) return values;
    for (float& value : values) value = static_cast<float>(factor * value + offset);
    return values;
  };
}

StoredField Hdf5Cubes::open(const std::string& field, const std::string& path, Scale usual,
                            Index position, bool has_bands) const {
  const std::string place = concat(file_->name(), ": \"", path, "\"");
  const std::string letters = letters_of(path, has_bands);
  for (const char letter : {'x', 'y', 'z', 't'}) {
    const Index size = size_along(path, letters, letter);
    const Index wanted = size_along(model_, model_letters_, letter);
    if (size == wanted || (letter == 't' && letters.find('t') == std::string::npos)) continue;
    fail(PRETILT_ERROR_FILE, place, " has ", size, " values along ", letter, ", but \"", model_,
         "\" has ", wanted);
  }
  const Index bands = size_along(path, letters, 'b');
  if (bands > limits::kBands) fail(PRETILT_ERROR_FILE, place, " has ", bands, " bands");
  Stored one;
  one.add(field, path, spatial_order(letters),
          options_.scale_of(field, usual, unit_of(path), place), reader(path, letters, position),
          static_cast<int>(bands));
  return one.fields.front();
}

}  // namespace pretilt::reader
