#include "device/domain/fields.hpp"

namespace pretilt::device {

void DeviceField::copy_to(const Planes& planes) const {
  std::vector<float> values(extent.count());
  memory.device().download(values.data(), view.first, std::ssize(values) * kFloatBytes);
  as_host_array(planes, "").write(planes.box(), PackedCells::of(values.data(), planes.box()));
}

LinearCombination combination_of(Terms terms) {
  LinearCombination sum;
  for (const Term& term : terms) {
    sum.factors[sum.count] = term.factor;
    sum.fields[sum.count++] = view_of(term.field);
  }
  return sum;
}

Fields::Fields(const Window& window, Session& session)
    : window_(window), stream_(session.stream), staging_(session.staging) {
  const Grid& grid = window.domain.grid;
  std::vector<double> thicknesses;
  for (Index k = grid.subdomain.z.begin; k < grid.subdomain.z.end; ++k)
    thicknesses.push_back(grid.thickness(k));
  thicknesses_ = uploaded_.of(stream_, thicknesses);
}

FieldView Fields::reserve(Memory& memory) const {
  memory.reserve(stream_, window_.own().count() * kFloatBytes);
  return packed_view(memory.as<float>(), window_.own());
}

void Fields::allocate(OwnedField& field, Extent extent) {
  if (field) return;
  auto made = std::make_unique<DeviceField>();
  made->extent = extent == Extent::kCells ? window_.own() : window_.columns();
  made->memory.reserve(stream_, made->extent.count() * kFloatBytes);
  made->view = packed_view(made->memory.as<float>(), made->extent);
  field = std::move(made);
}

bool Fields::owns(const Field& field) const {
  const auto* const ours = dynamic_cast<const DeviceField*>(&field);
  return ours != nullptr && stream_.owns(ours->memory);
}

void Fields::check(const HostArray& array, const LoadField& kernel) const {
  stream_.launch(extent_of(array.cells()), kernel);
  if (stream_.take_fault())
    staging_.on_host(array).check_values(LoadField::kLargestField,
                                         kernel.is_signed ? -LoadField::kLargestField : 0);
}

void Fields::load(const HostArray& array, FieldView to, double factor, bool is_signed) const {
  check(array, {staging_.input(&array), to, factor, is_signed, stream_.fault()});
}

// An array on the host goes straight to its field.
void Fields::load(const HostArray& array, Field& field, bool is_signed) {
  if (array.storage().is_on_device) return load(array, view_of(field), 1, is_signed);
  staging_.upload(array, view_of(field).first);
  check(array, {ArrayView::of(view_of(field)), {}, 1, is_signed, stream_.fault()});
}

void Fields::store(const Field& field, const HostArray& array) {
  staging_.store({view_of(field), {}}, array);
}

void Fields::assign(Field& field, Terms terms) {
  stream_.launch(static_cast<DeviceField&>(field).extent,
                 AssignField{view_of(field), combination_of(terms)});
}

bool Fields::are_equal(const Field& a, const Field& b) {
  stream_.launch(window_.own(), CompareFields{view_of(a), view_of(b), stream_.fault()});
  return !stream_.take_fault();
}

double Fields::column_integral(const Field& field) {
  return stream_.tally(window_.own(), IntegrateField{view_of(field), thicknesses_}).sums[0];
}

FieldOps::Norms Fields::relative_norms(Terms terms, const Field& scale) {
  const Tally norms =
      stream_.tally(window_.own(), FindRelativeNorms{combination_of(terms), view_of(scale)});
  return {norms.maxima[0], norms.sums[0]};
}

}  // namespace pretilt::device
