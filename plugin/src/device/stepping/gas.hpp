#pragma once

#include "device/domain/fields.hpp"

namespace pretilt::device {

// The subdomain's gas while it gains and loses energy. Until then, kernels read the host's arrays.
class Gas final : public GasOps {
 public:
  Gas(const Window& window, Session& session, Fields& fields)
      : window_(window), session_(session), fields_(fields) {}

  void load(const Thermodynamics& thermodynamics, Field* copy) override;
  void prepare_to_heat() override;
  void heat(Terms added_energy) override;
  const Field& temperature() override { return *temperature_; }

  void forget_heating() { view_ = {}; }
  const GasView& view() const { return view_; }

 private:
  const Window& window_;
  Session& session_;
  Fields& fields_;
  GasView view_{};
  OwnedField temperature_;
  Memory pressure_, added_;
};

}  // namespace pretilt::device
