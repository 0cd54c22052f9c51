// Stands in for the parts of MURaM that its radiation module sees: the same names and layout.
#pragma once

struct Vector {
  double x, y, z;
};

struct cState {
  double d;
  Vector M;
  double e;
  Vector B;
};

class GridData {
 public:
  int NDIM = 3, bufsize = 0;
  int gsize[3]{}, lsize[3]{}, beg[3]{}, gbeg[3]{}, lbeg[3]{}, lend[3]{}, stride[3]{}, periods[3]{};
  double dx[3]{}, gxmin[3]{};
  cState* U = nullptr;
  double *temp = nullptr, *pres = nullptr;
  double *Qtot = nullptr, *Jtot = nullptr, *Stot = nullptr, *Tau = nullptr;

  int node(int i, int j, int k) const { return i * stride[0] + j * stride[1] + k * stride[2]; }
};
