#pragma once

#include <map>

#include "cpu/gas/rate_bound.hpp"
#include "cpu/medium/band_loader.hpp"

namespace pretilt {

// Loads the bands, has the request's transfer operator sweep them, and adds them to the totals.
class CpuTransfer final : public TransferOps {
 public:
  CpuTransfer(CpuDomain& domain, Totals& totals, HeatedGas& heated_gas, RateBound& rate_bound)
      : medium(domain),
        gas(domain),
        totals(totals),
        domain_(domain),
        heated_gas_(heated_gas),
        rate_bound_(rate_bound) {}

  void prepare(const TransferRequest& request) override;
  void begin_pass(const TransferRequest& request, SweepPass pass, const LocalWork& first) override;
  bool load(Index band) override;
  void add_band(const Progress& progress) override;
  void end_pass() override;
  void find_optical_depth(const BandSource& band) override;
  Field& heating() override { return totals.heating; }
  Field& top_flux() override { return totals.top_flux; }
  Sums sums() override;
  void store(int output, const HostArray& array) override;

  // The rest serves the scattering and the images.

  // Not collective. The operator stays valid until another accuracy is asked for.
  TransferOperator& operator_for(MethodKind method, AccuracyLevel accuracy);
  // Collective. Loads a band outside of any pass, and returns whether any of its gas scatters.
  bool load_alone(const BandSource& band) { return loader().load(band); }
  // Collective. Makes the request's operator ready to sweep the loaded band, and returns it.
  TransferOperator& begin_band();
  // Adds the band to the total source function and to the bound, if the pass finds those. This must
  // come before its heating is added. `scatterers` may be null.
  void add_source_and_bound(const RateBound::Scatterers* scatterers);
  // What a sweep must find to correct the scattering, and to add these outputs.
  SweepOutputs for_scattering(SweepOutputs outputs) const;
  const TransferRequest& request() const { return *request_; }

  Medium medium;
  GasReader gas;
  Totals& totals;

 private:
  BandLoader loader();
  void read(Index band);
  BandSource in_present_gas(BandSource band) const;
  void store_moment(std::size_t index, const HostArray& array) const;

  CpuDomain& domain_;
  HeatedGas& heated_gas_;
  RateBound& rate_bound_;
  std::map<MethodKind, std::unique_ptr<TransferOperator>> operators_;
  AccuracyLevel accuracy_ = AccuracyLevel::kDefault;  // of those
  Planes total_source_, optical_depth_, depth_from_above_;
  // Of the call under way.
  const TransferRequest* request_ = nullptr;
  TransferOperator* operator_ = nullptr;
  SweepPass pass_;
  // On several ranks, all bands are surveyed as a pass begins. A single rank needs no reduction,
  // and surveys each band as it loads it.
  BandSurveys surveys_{0, 0};
  Index surveyed_ = 0;  // bands
  Index loaded_ = 0,
        read_ = 0;  // the band that is being swept, and that whose cells were read last
};

}  // namespace pretilt
