#pragma once

class RunData {
 public:
  int rank = 0, iteration = 0, globiter = 0, RT_HAVG = 0;
  double time = 0, dt = 0, outcad = 0;
  char kap_name[128]{};

  int NeedsOutput() const { return globiter % 10 == 0 ? 1 : 0; }
  int NeedsSlice() const { return globiter % 5 == 0 ? 1 : 0; }
  double dt_rem() const { return outcad; }
};
