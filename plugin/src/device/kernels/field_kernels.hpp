// Copies and linear combinations of fields, and the reading and writing of a host's arrays.
#pragma once

#include "device/kernels/reduction.hpp"

namespace pretilt::device {

struct LinearCombination {
  static constexpr int kMaxTerms = 4;

  int count = 0;
  double factors[kMaxTerms]{};
  FieldView fields[kMaxTerms]{};

  template <class Real>
  PRETILT_PURE Real at(int i, int j, int n) const {
    Real sum = 0;
    for (int m = 0; m < kMaxTerms; ++m) {
      if (m < count) sum += static_cast<Real>(factors[m]) * fields[m](i, j, n);
    }
    return sum;
  }
};

struct AssignField {
  FieldView to;
  LinearCombination terms;
  float constant = 0;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    to(i, j, n) = constant + terms.at<float>(i, j, n);
  }
};

struct CopyFields {
  static constexpr int kMaxFields = 4;

  int count = 0;
  FieldView from[kMaxFields]{}, to[kMaxFields]{};
  bool adds = false, clears_source = false;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    for (int m = 0; m < kMaxFields; ++m) {
      if (m >= count) break;
      to[m](i, j, n) = adds ? to[m](i, j, n) + from[m](i, j, n) : from[m](i, j, n);
      if (clears_source) from[m](i, j, n) = 0;
    }
  }
};

// Without any unit or logarithm.
struct CopyArray {
  ArrayView from, to;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    to.store(i, j, n, from.stored(i, j, n));
  }
};

// Some cells along the diagonal of up to three arrays, in cgs. Thread (m, 0, which) takes one.
struct SampleDiagonal {
  ArrayView arrays[3];
  Extent cells;
  int count;
  double* samples;

  PRETILT_PURE void operator()(int m, int /*j*/, int which) const {
    const ArrayView& array = arrays[which];
    double value = 0;
    if (array) {
      const auto along = [&](Index size) { return static_cast<int>(size * m / count); };
      value = array.stored(along(cells.x), along(cells.y), along(cells.z));
      value = array.unit * (array.ln_base != 0 ? std::exp(array.ln_base * value) : value);
    }
    samples[which * count + m] = value;
  }
};

// The target may be null, and the array is then only checked.
struct LoadField {
  ArrayView from;
  FieldView to;
  double factor;
  bool is_signed;
  Fault fault;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    const float value = from(i, j, n, factor);
    if (!is_valid(is_signed ? abs(value) : value, kLargestField)) fault.report(i, j, n);
    if (to) to(i, j, n) = value;
  }

  static constexpr float kLargestField = 1e38F;
};

// With a divisor, the quotient is stored. It is `otherwise` where the divisor is not positive.
struct StoreField {
  FieldView from;
  ArrayView to;
  FieldView divisor{};
  float otherwise = 0;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    float value = from(i, j, n);
    if (divisor) value = divisor(i, j, n) > 0 ? value / divisor(i, j, n) : otherwise;
    to.store(i, j, n, 1 / to.unit * value);
  }
};

struct CompareFields {
  FieldView a, b;
  Fault difference;

  PRETILT_PURE void operator()(int i, int j, int n) const {
    if (a(i, j, n) != b(i, j, n)) difference.report(i, j, n);
  }
};

struct IntegrateField {
  FieldView field;
  const double* thicknesses;  // of this rank's layers

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    tally.sums[0] += thicknesses[n] * field(i, j, n);
  }
};

struct FindRelativeNorms {
  LinearCombination terms;
  FieldView scale;

  PRETILT_PURE void operator()(int i, int j, int n, Tally& tally) const {
    const float ratio = scale(i, j, n) > 0 ? abs(terms.at<float>(i, j, n)) / scale(i, j, n) : 0;
    tally.raise(0, ratio);
    tally.sums[0] += double{ratio} * ratio;
  }
};

}  // namespace pretilt::device
