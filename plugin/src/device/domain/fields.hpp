// The fields that the drivers hold.
#pragma once

#include "device/domain/window.hpp"
#include "device/session.hpp"

namespace pretilt::device {

// It is packed, unless it is a part of a WindowField.
struct DeviceField final : Field {
  void copy_to(const Planes& planes) const override;

  Memory memory;
  FieldView view;
  Extent extent;
};

inline FieldView view_of(const Field& field) { return static_cast<const DeviceField&>(field).view; }
LinearCombination combination_of(Terms terms);

class Fields final : public FieldOps {
 public:
  Fields(const Window& window, Session& session);

  // A packed field of the subdomain's cells.
  FieldView reserve(Memory& memory) const;
  // Throws unless the host's values are valid. The target may be null.
  void load(const HostArray& array, FieldView to, double factor = 1, bool is_signed = false) const;

  void allocate(OwnedField& field, Extent extent) override;
  bool owns(const Field& field) const override;
  void load(const HostArray& array, Field& field, bool is_signed) override;
  void store(const Field& field, const HostArray& array) override;
  void assign(Field& field, Terms terms) override;
  bool are_equal(const Field& a, const Field& b) override;
  double column_integral(const Field& field) override;
  Norms relative_norms(Terms terms, const Field& scale) override;

 private:
  void check(const HostArray& array, const LoadField& kernel) const;

  const Window& window_;
  Stream& stream_;
  Staging& staging_;
  Uploaded uploaded_;
  const double* thicknesses_;  // on the device
};

}  // namespace pretilt::device
