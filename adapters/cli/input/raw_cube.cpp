#include "input/raw_cube.hpp"

#include <filesystem>

#include "base/bytes.hpp"
#include "base/error.hpp"

namespace pretilt::cli {

RawCube::RawCube(std::string path, std::array<Index, 3> shape, bool float64, Plausible plausible,
                 bool swapped)
    : path_(std::move(path)), shape_(shape), value_bytes_(float64 ? 8 : 4), swapped_(swapped) {
  check_size();
  file_.rdbuf()->pubsetbuf(nullptr, 0);  // a rank reads its own cells, and no others
  file_.open(path_, std::ios::binary);
  // Every rank looks at the same few values, so all come to the same answer.
  constexpr Index kSamples = 64;
  const auto plausible_values = [&] {
    Index count = 0;
    for (Index i = 0; i < kSamples; ++i) {
      const double sample = value({i * shape[0] / kSamples, i * 7 % shape[1], i * 11 % shape[2]});
      if (sample >= plausible.least && sample <= plausible.most) ++count;
    }
    return count;
  };
  const Index as_given = plausible_values();
  if (as_given == kSamples) return;
  swapped_ = !swapped;
  if (plausible_values() < std::max(as_given + kSamples / 4, kSamples * 3 / 4)) swapped_ = swapped;
}

void RawCube::check_size() const {
  std::error_code error;
  const auto size = static_cast<Index>(std::filesystem::file_size(path_, error));
  if (error) fail(PRETILT_ERROR_FILE, "cannot read ", path_, ": ", error.message());
  const Index cells = shape_[0] * shape_[1] * shape_[2];
  if (size % value_bytes_ == 0 && size / value_bytes_ == cells) return;
  fail(PRETILT_ERROR_FILE, path_, " has ", size, " bytes, but the header's ", shape_[2], " x ",
       shape_[1], " x ", shape_[0], " cells of float", 8 * value_bytes_, " need ",
       static_cast<std::uint64_t>(cells) * value_bytes_,
       size / 8 == cells ? "; if it is in double precision, add --float64" : "");
}

void RawCube::read_run(Index first, Index count, float* values) {
  run_.resize(count * value_bytes_);
  if (!file_.seekg(first * value_bytes_).read(run_.data(), std::ssize(run_))) {
    fail(PRETILT_ERROR_FILE, "cannot read ", path_, " at byte ", first * value_bytes_);
  }
  for (Index i = 0; i < count; ++i) {
    values[i] = value_bytes_ == 8
                    ? static_cast<float>(decode_number<double>(&run_[8 * i], swapped_))
                    : decode_number<float>(&run_[4 * i], swapped_);
  }
}

double RawCube::value(std::array<Index, 3> cell) {
  float result = 0;
  read_run((cell[0] * shape_[1] + cell[1]) * shape_[2] + cell[2], 1, &result);
  return result;
}

void RawCube::read(const std::array<Range, 3>& ranges, float* values) {
  const auto& [slow, middle, fast] = ranges;
  const Index rows_at_once = fast.size() == shape_[2] ? middle.size() : 1;
  for (Index a = slow.begin; a < slow.end; ++a) {
    for (Index b = middle.begin; b < middle.end; b += rows_at_once) {
      read_run((a * shape_[1] + b) * shape_[2] + fast.begin, rows_at_once * fast.size(), values);
      values += rows_at_once * fast.size();
    }
  }
}

}  // namespace pretilt::cli
