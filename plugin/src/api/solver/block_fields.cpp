#include "api/solver/block_fields.hpp"

#include "support/base/sized_struct.hpp"

namespace pretilt {

void BlockFields::bind(int field, int band, const pretilt_array* arrays, Bindings& bindings) {
  check_field(field, band);
  std::vector<HostArray> checked;
  const char* next = reinterpret_cast<const char*>(arrays);
  for (const HostBlock& block : mover_.blocks()) {
    const auto* const array = reinterpret_cast<const pretilt_array*>(next);
    // A map becomes a cube whose layers are all the same.
    checked.push_back(
        checked_array(field, band, array, block.own, " in block " + std::to_string(checked.size()))
            .moved_to(block.own));
    next += declared_size(arrays, "pretilt_array", offsetof(pretilt_array, unit));
  }
  const Box& part = grid().grid().subdomain;
  BlockField& moved = fields_[{field, band}];
  moved.is_one_layer = field == PRETILT_FLUX_MAP;
  moved.has_slopes = field <= PRETILT_HEAT_CAPACITY || field == PRETILT_ENERGY ||
                     field == PRETILT_ELECTRON_DENSITY;
  moved.part.allocate(part);
  const pretilt_array copy =
      array_of(moved.part, field == PRETILT_TOP_INTENSITY ? part.z.end - 1 : part.z.begin);
  bindings.bind(field, band, &copy, part);
  moved.arrays = checked;
  moved.given = std::move(checked);
}

bool BlockFields::has_device_arrays(const Bindings& bindings) const {
  return std::ranges::any_of(fields_, [&](const auto& entry) {
    return bindings.find(entry.first.first, entry.first.second) != nullptr &&
           std::ranges::any_of(entry.second.given,
                               [](const HostArray& array) { return array.storage().is_on_device; });
  });
}

void BlockFields::replace_arrays(const Bindings& bindings, const Bindings::Replace& replace) {
  for (auto& [key, field] : fields_) {
    if (bindings.find(key.first, key.second) == nullptr) continue;
    for (std::size_t i = 0; i < field.given.size(); ++i)
      field.arrays[i] = replace(key.first, field.given[i]);
  }
}

Mover::Fields BlockFields::bound(const Bindings& bindings,
                                 const std::function<bool(int)>& is_wanted) const {
  Mover::Fields found;
  for (const auto& [key, field] : fields_) {
    if (is_wanted(key.first) && bindings.find(key.first, key.second) != nullptr)
      found.push_back(&field);
  }
  return found;
}

Index BlockFields::max_at_once(const Bindings& bindings) const {
  return std::max(std::ssize(bound(bindings, is_output)),
                  std::ssize(bound(bindings, std::not_fn(is_output))));
}

bool BlockFields::is_unprepared(const Bindings& bindings, int threads) const {
  return mover_.is_unprepared(max_at_once(bindings), threads);
}

void BlockFields::bring_in(const Bindings& bindings, Inputs inputs, bool must_prepare,
                           const HostKernels& kernels, int threads) {
  if (must_prepare) mover_.prepare(max_at_once(bindings), threads);
  mover_.bring_in(bound(bindings, [=](int field) { return is_read(field, inputs); }), kernels,
                  threads);
}

void BlockFields::send_out(const Bindings& bindings, int threads) {
  mover_.send_out(bound(bindings, is_output), threads);
}

}  // namespace pretilt
