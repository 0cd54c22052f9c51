#pragma once

#include "device/stepping/filter.hpp"
#include "device/transfer/transfer.hpp"

namespace pretilt::device {

// The back end that runs on a GPU, or on its emulation. It does not scatter.
// docs/explanations/gpu.md explains it.
struct DeviceBackend {
  // Not collective.
  DeviceBackend(Domain& domain, Session& session, bool sends_device_memory)
      : window(domain, session.stream),
        messenger(window, sends_device_memory),
        fields(window, session),
        totals(window),
        gas(window, session, fields),
        rates(window, fields, gas, totals),
        transfer(window, session, fields, messenger, totals, gas, rates),
        filter(window, rates) {}

  Backend operations() { return {window.domain, fields, transfer, nullptr, gas, rates, filter}; }

  Window window;
  Messenger messenger;
  Fields fields;
  Totals totals;
  Gas gas;
  Rates rates;
  Transfer transfer;
  Filter filter;
};

}  // namespace pretilt::device
