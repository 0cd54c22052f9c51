#include "device/arrays/staging.hpp"

#include "support/base/error.hpp"
#include "support/base/parallel.hpp"

namespace pretilt::device {
namespace {

ArrayView view_of(const HostArray& array) {
  const HostArray::Storage& at = array.storage();
  return {at.data, at.stride_x, at.stride_y, at.stride_z, at.is_double, at.unit, at.ln_base};
}

Index bytes_of(const HostArray& array) {
  return array.stored_cells().cells() * array.storage().value_bytes();
}

}  // namespace

void Staging::begin(int threads, const HostKernels& kernels) {
  threads_ = threads;
  kernels_ = &kernels;
  inputs_used_ = copies_used_ = 0;
}

void Staging::check_place(const HostArray& array) const {
  const HostArray::Storage& at = array.storage();
  const Box& cells = array.cells();
  std::array<Index, 2> ends{0, at.value_bytes() - 1};
  auto offsets = static_cast<Index>(reinterpret_cast<std::uintptr_t>(at.data));
  for (const auto& [stride, range] :
       {std::pair{at.stride_x, cells.x}, {at.stride_y, cells.y}, {at.stride_z, cells.z}}) {
    ends[stride > 0 ? 1 : 0] += stride * (range.size() - 1);
    offsets |= stride;
  }
  if (at.is_on_device && offsets % at.value_bytes() != 0)
    fail(PRETILT_ERROR_ARGUMENT, array.name(),
         " is on the device, so its address and strides must be multiples of ", at.value_bytes(),
         " bytes");
  for (const Index end : ends) {
    if (stream_.device().can_read(at.data + end, at.is_on_device)) continue;
    fail(PRETILT_ERROR_ARGUMENT, array.name(),
         at.is_on_device
             ? " is bound with PRETILT_DEVICE, but does not lie in this GPU's memory"
             : " is bound without PRETILT_DEVICE, but does not lie in the host's memory",
         end == ends[0] ? "" : " to its end; check its strides");
  }
}

float* Staging::on_host_floats(Index count) {
  floats_.reserve(count);
  return floats_.data();
}

void Staging::upload(const HostArray& array, float* to) {
  const Box& box = array.cells();
  const PackedCells cells = PackedCells::of(on_host_floats(box.cells()), box);
  parallel_for(threads_, box.y, [&](Index y) {
    const Box rows{box.x, {y, y + 1}, box.z};
    read_cells(*kernels_, array, rows, cells.from(box, rows));
  });
  stream_.upload(to, cells.first, kFloatBytes * box.cells());
}

ArrayView Staging::input(const HostArray* array) {
  if (array == nullptr) return {};
  if (array->storage().is_on_device) return view_of(*array);
  const auto is_same = [&](const OnDevice& copy) {
    return copy.of && copy.of->storage() == array->storage() && copy.of->cells() == array->cells();
  };
  const auto used = static_cast<Index>(inputs_used_);
  const Index place =
      std::find_if(inputs_.begin(), inputs_.begin() + used, is_same) - inputs_.begin();
  if (place == std::ssize(inputs_)) inputs_.emplace_back();
  OnDevice& copy = inputs_[place];
  if (place == used) {
    copy.memory.reserve(stream_, kFloatBytes * array->cells().cells());
    upload(*array, copy.memory.as<float>());
    copy.of = *array;
    ++inputs_used_;
  }
  return ArrayView::of(packed_view(copy.memory.as<float>(), extent_of(array->cells())));
}

void Staging::reserve_for(const HostArray& output) {
  if (output.storage().is_on_device) return;
  on_host_floats(output.cells().cells());
  passing_.reserve(stream_, kFloatBytes * output.cells().cells());
}

void Staging::store(StoreField kernel, const HostArray& output) {
  const Box& box = output.cells();
  reserve_for(output);
  kernel.to = output.storage().is_on_device
                  ? view_of(output)
                  : ArrayView::of(packed_view(passing_.as<float>(), extent_of(box)));
  stream_.launch(extent_of(box), kernel);
  if (output.storage().is_on_device) return;
  stream_.download(floats_.data(), passing_.as<float>(), kFloatBytes * box.cells());
  parallel_for(threads_, box.y, [&](Index y) {
    const Box rows{box.x, {y, y + 1}, box.z};
    output.write(rows, PackedCells::of(floats_.data(), box).from(box, rows));
  });
}

HostArray Staging::on_host(const HostArray& array, bool is_output) {
  if (!array.storage().is_on_device) return array;
  if (copies_used_ == copies_.size()) copies_.emplace_back();
  OnHost& copy = copies_[copies_used_];
  copy.values.resize(bytes_of(array));
  passing_.reserve(stream_, bytes_of(array));
  copy.output = is_output ? std::optional(array) : std::nullopt;
  ++copies_used_;
  if (!is_output) {
    stream_.launch(extent_of(array.stored_cells()),
                   CopyArray{view_of(array), view_of(array.packed_at(passing_.as<void>()))});
    stream_.download(copy.values.data(), passing_.as<void>(), bytes_of(array));
  }
  return array.packed_at(copy.values.data());
}

void Staging::copy_back() {
  for (std::size_t i = 0; i < copies_used_; ++i) {
    const auto& [output, values] = copies_[i];
    if (!output) continue;
    stream_.upload(passing_.as<void>(), values.data(), std::ssize(values));
    stream_.launch(extent_of(output->stored_cells()),
                   CopyArray{view_of(output->packed_at(passing_.as<void>())), view_of(*output)});
  }
}

}  // namespace pretilt::device
