#include "support/grid/host_array.hpp"

#include <array>
#include <cmath>
#include <cstring>
#include <numbers>
#include <utility>

#include "support/base/bytes.hpp"
#include "support/base/error.hpp"
#include "support/base/parallel.hpp"
#include "support/base/sized_struct.hpp"

namespace pretilt {

HostArray::HostArray(const pretilt_array* given, const Box& cells, std::string name, bool is_output,
                     bool is_signed, Place allowed)
    : name_(std::move(name)), cells_(cells) {
  const auto array = read_struct(given, "pretilt_array", offsetof(pretilt_array, unit));
  if (array.data == nullptr) fail(PRETILT_ERROR_ARGUMENT, name_, ": data is NULL");
  if (number_type(array.type) == 0) {
    fail(PRETILT_ERROR_ARGUMENT, name_, ": type is ", array.type,
         "; it must be PRETILT_FLOAT32 or PRETILT_FLOAT64, perhaps plus PRETILT_LN or "
         "PRETILT_LOG10");
  }
  storage_.is_on_device = (array.type & PRETILT_DEVICE) != 0;
  if (storage_.is_on_device && allowed == Place::kHost)
    fail(PRETILT_ERROR_ARGUMENT, name_,
         " must be in the host's memory; only bound arrays may have PRETILT_DEVICE");
  const std::int64_t log = array.type & (PRETILT_LN | PRETILT_LOG10);
  if (log != 0 && (is_output || is_signed)) {
    fail(PRETILT_ERROR_ARGUMENT, name_, is_output ? " is an output" : " has a sign",
         ", so it cannot be bound as a logarithm");
  }
  storage_.ln_base = log == PRETILT_LN ? 1 : log == PRETILT_LOG10 ? std::numbers::ln10 : 0;
  if (!std::isfinite(array.unit) || (array.unit < 0 && !is_signed)) {
    fail(PRETILT_ERROR_ARGUMENT, name_, ": unit is ", array.unit, "; it must be ",
         is_signed ? "finite" : "positive");
  }
  storage_.data = static_cast<char*>(array.data);
  storage_.is_double = number_type(array.type) == PRETILT_FLOAT64;
  storage_.stride_x = cells.x.size() > 1 ? array.stride_x : 0;
  storage_.stride_y = cells.y.size() > 1 ? array.stride_y : 0;
  storage_.stride_z = cells.z.size() > 1 ? array.stride_z : 0;
  storage_.unit = array.unit == 0 ? 1 : array.unit;
  check_strides(is_output);
}

// An input may repeat a value along an axis, with stride 0. Otherwise cells must not overlap.
void HostArray::check_strides(bool is_output) const {
  struct Axis {
    Index stride, cells;
    char name;
  };
  std::array<Axis, 3> axes{{{storage_.stride_x, cells_.x.size(), 'x'},
                            {storage_.stride_y, cells_.y.size(), 'y'},
                            {storage_.stride_z, cells_.z.size(), 'z'}}};
  constexpr Index kLongestStride = Index{1} << 42;
  for (Axis& axis : axes) {
    if (axis.stride < -kLongestStride || axis.stride > kLongestStride) {
      fail(PRETILT_ERROR_ARGUMENT, name_, ": stride_", axis.name, " is ", axis.stride,
           " bytes, which no array has");
    }
    axis.stride = std::abs(axis.stride);
  }
  std::sort(axes.begin(), axes.end(), [](auto a, auto b) { return a.stride < b.stride; });
  Index span = storage_.is_double ? 8 : 4;
  for (const Axis& axis : axes) {
    if (axis.cells == 1 || (axis.stride == 0 && !is_output)) continue;
    if (axis.stride < span) {
      fail(PRETILT_ERROR_ARGUMENT, name_, ": stride_", axis.name, " is ", axis.stride,
           " bytes, so cells of ", storage_.is_double ? "float64" : "float32", " would overlap; ",
           storage_.is_double && axis.stride == 4 ? "is this a float32 array declared as float64?"
                                                  : "strides count bytes, not elements");
    }
    span += axis.stride * (axis.cells - 1);
  }
}

HostArray HostArray::as_solved_on(const Grid& grid, double sign) const {
  if (!grid.is_turned) return *this;
  HostArray result = moved_to({cells_.y, cells_.x, cells_.z});
  std::swap(result.storage_.stride_x, result.storage_.stride_y);
  result.storage_.unit *= sign;
  result.is_turned_ = true;
  return result;
}

Box HostArray::stored_cells() const {
  const auto along = [](Range cells, Index stride) {
    return stride == 0 ? Range{cells.begin, cells.begin + 1} : cells;
  };
  return {along(cells_.x, storage_.stride_x), along(cells_.y, storage_.stride_y),
          along(cells_.z, storage_.stride_z)};
}

HostArray HostArray::packed_at(void* data) const {
  HostArray packed = *this;
  Storage& at = packed.storage_;
  at.data = static_cast<char*>(data);
  at.is_on_device = false;
  Index bytes = at.value_bytes();
  for (const auto& [stride, cells] :
       {std::pair{&at.stride_x, cells_.x}, {&at.stride_y, cells_.y}, {&at.stride_z, cells_.z}}) {
    if (*stride != 0) *stride = std::exchange(bytes, bytes * cells.size());
  }
  return packed;
}

HostArray HostArray::moved_to(const Box& cells) const {
  HostArray moved = *this;
  moved.cells_ = cells;
  return moved;
}

HostArray HostArray::layers(Range chosen) const {
  HostArray part = moved_to({cells_.x, cells_.y, {0, chosen.size()}});
  part.storage_.data = address(cells_.x.begin, cells_.y.begin, chosen.begin);
  return part;
}

double HostArray::value(Index x, Index y, Index z) const {
  const char* cell = address(x, y, z);
  const double stored =
      storage_.is_double ? decode_number<double>(cell) : decode_number<float>(cell);
  return storage_.unit * (storage_.ln_base != 0 ? std::exp(storage_.ln_base * stored) : stored);
}

// Writes runs of `Count` columns. It walks the host's memory in its own order, since that is the
// slow side.
template <class T, Index Count>
void HostArray::write_columns(const Box& part, Range columns, Slice slice) const {
  struct Loop {
    Index count, host_step, slice_step;
  };
  const Index stride_x = storage_.stride_x;
  const double scale = 1 / storage_.unit;
  Loop outer{part.z.size(), storage_.stride_z, slice.pitch};
  Loop inner{columns.size() / Count, Count * stride_x, Count};
  const bool along_z = outer.count > 1 && std::abs(storage_.stride_z) < std::abs(stride_x);
  if (along_z) std::swap(outer, inner);
  // Short columns end before the processor has noticed the pattern, so fetch the next ones.
  const Index steps_per_line =
      std::max<Index>(64 / std::max<Index>(std::abs(inner.host_step), 1), 1);
  char* const first = address(part.x.begin + columns.begin, part.y.begin, part.z.begin);
  for (Index i = 0; i < outer.count; ++i) {
    char* host = first + i * outer.host_step;
    const float* ours = slice.data + columns.begin + i * outer.slice_step;
    for (Index j = 0, due = 0; j < inner.count;
         ++j, host += inner.host_step, ours += inner.slice_step) {
      if (along_z && j == due) {
        for (Index m = 0; m < Count; ++m) prefetch(host + outer.host_step + m * stride_x);
        due += steps_per_line;
      }
      std::array<T, Count> values{};
      for (Index m = 0; m < Count; ++m) values[m] = static_cast<T>(scale * ours[m]);
      for (Index m = 0; m < Count; ++m) std::memcpy(host + m * stride_x, &values[m], sizeof(T));
    }
  }
}

void HostArray::write_slice(const Box& part, Slice slice) const {
  const auto write_as = [&]<class T>(T) {
    const Index in_fours = part.x.size() / 4 * 4;
    write_columns<T, 4>(part, {0, in_fours}, slice);
    write_columns<T, 1>(part, {in_fours, part.x.size()}, slice);
  };
  storage_.is_double ? write_as(double{}) : write_as(float{});
}

void HostArray::write(const Planes& source, int threads) const {
  const SliceParts parts(cells_);
  parallel_for(threads, parts.indices(), [&](Index i) {
    const Box part = parts[i];
    const Slice slice = slice_of(source, part);
    // The walk may take our rows crosswise, so ask for them in their own order first.
    for (Index k = 0; k < part.z.size(); ++k) {
      for (Index x = 0; x < part.x.size(); x += kPack) prefetch(slice.data + k * slice.pitch + x);
    }
    write_slice(part, slice);
  });
}

void HostArray::write(const Box& part, const PackedCells& from) const {
  for (Index y = part.y.begin; y < part.y.end && !part.z.empty(); ++y) {
    write_slice({part.x, {y, y + 1}, part.z}, {from.row(y - part.y.begin, 0), from.layer_pitch});
  }
}

void HostArray::check_values(double highest, double lowest) const {
  for (Index z = cells_.z.begin; z < cells_.z.end; ++z) {
    for (Index y = cells_.y.begin; y < cells_.y.end; ++y) {
      for (Index x = cells_.x.begin; x < cells_.x.end; ++x) {
        const double found = value(x, y, z);
        if (found >= lowest && found <= highest) continue;
        const std::string place = " at " + cell_name(is_turned_, x, y, z);
        if (std::isnan(found)) fail(PRETILT_ERROR_DATA, name_, " is NaN", place);
        if (storage_.ln_base != 0) {
          fail(PRETILT_ERROR_DATA, name_, " is ", found, place, ", above the limit of ", highest,
               "; it is bound as a logarithm, but is it one?");
        }
        if (std::isinf(found)) fail(PRETILT_ERROR_DATA, name_, " is infinite", place);
        if (found < 0 && lowest == 0) {
          fail(PRETILT_ERROR_DATA, name_, " is negative (", found, ")", place);
        }
        fail(PRETILT_ERROR_DATA, name_, " is ", found, place, found < 0 ? ", below" : ", above",
             " the limit of ", found < 0 ? lowest : highest,
             storage_.is_double ? "; is this a float32 array declared as float64?"
                                : "; is this a float64 array declared as float32?");
      }
    }
  }
}

}  // namespace pretilt
