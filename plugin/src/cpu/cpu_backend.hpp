#pragma once

#include "cpu/cpu_transfer.hpp"
#include "cpu/gas/stiff_cell_filter.hpp"
#include "cpu/scattering/scattering.hpp"

namespace pretilt {

// The back end that runs on this rank's threads. Its fields are kept from call to call.
struct CpuBackend {
  // Not collective.
  explicit CpuBackend(CpuDomain& domain)
      : domain(domain),
        fields(domain),
        gas(domain),
        rates(domain, gas, totals),
        transfer(domain, totals, gas, rates),
        scattering(domain, transfer),
        filter(domain, gas, rates, totals.heating) {
    domain.reserve_messages();
  }

  Backend operations() { return {domain, fields, transfer, &scattering, gas, rates, filter}; }

  CpuDomain& domain;
  CpuFieldOps fields;
  Totals totals;
  HeatedGas gas;
  RateBound rates;
  CpuTransfer transfer;
  Scattering scattering;
  StiffCellFilter filter;
};

}  // namespace pretilt
