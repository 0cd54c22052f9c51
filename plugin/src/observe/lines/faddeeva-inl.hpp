// The Faddeeva function w(x + i a) = H + i L, to 1e-6.

struct Complex {
  Vec real, imaginary;
};

// A real polynomial at a - i x, reduced by t^2 = 2 a t - norm. The highest power comes first.
template <std::size_t Terms>
HWY_INLINE Complex polynomial(const std::array<float, Terms>& factors, Vec a, Vec x, Vec norm) {
  const Vec twice = a + a;
  Vec slope = all(factors[0]);
  Vec rest = all(factors[1]);
#pragma GCC unroll 8
  for (std::size_t m = 2; m < Terms; ++m) {
    const Vec next = MulAdd(twice, slope, rest);
    rest = NegMulAdd(norm, slope, all(factors[m]));
    slope = next;
  }
  return {MulAdd(a, slope, rest), x * slope};  // the conjugate
}

// The division is left to a later loop, so that the processor need not wait for it.
struct Quotient {
  Vec real, imaginary, divisor;
};

// Near the centre, a rational function that was fitted for the least greatest error, weighted by
// 1 + |z|^2 / 4 to keep the faint wings of narrow lines. Further out, two steps of the continued
// fraction.
HWY_INLINE Quotient faddeeva(Vec a, Vec x) {
  constexpr float kFitted = 12;
  constexpr std::array kAbove{0.564190095F, 6.13595997F, 32.8291979F, 106.269133F,
                              217.896696F,  270.174833F, 165.165878F};
  constexpr std::array kBelow{1.0F,        10.8757279F, 58.6878547F, 193.799496F,
                              414.766243F, 567.884113F, 456.545223F, 165.165774F};
  const Vec norm = MulAdd(x, x, a * a);
  const auto is_near = norm < all(kFitted * kFitted);
  const auto near = [&]() PRETILT_INLINE {
    const Complex p = polynomial(kAbove, a, x, norm);
    const Complex q = polynomial(kBelow, a, x, norm);
    return Quotient{Max(MulAdd(p.real, q.real, p.imaginary * q.imaginary), all(0)),
                    MulSub(p.real, q.imaginary, p.imaginary * q.real),
                    MulAdd(q.real, q.real, q.imaginary * q.imaginary)};
  };
  if (AllTrue(kFloats, is_near)) return near();
  const Vec more = norm + all(0.5F);
  const Quotient far{a * more, x * (norm - all(0.5F)),
                     MulSub(more, more, (x + x) * x) * all(1 / std::numbers::inv_sqrtpi_v<float>)};
  if (AllFalse(kFloats, is_near)) return far;
  const Quotient fitted = near();
  return {IfThenElse(is_near, fitted.real, far.real),
          IfThenElse(is_near, fitted.imaginary, far.imaginary),
          IfThenElse(is_near, fitted.divisor, far.divisor)};
}

void faddeeva_of_lanes(const Lanes& damping, const Lanes& offset, Lanes& voigt, Lanes& faraday) {
  for (Index lane = 0; lane < kPack; lane += kLanes) {
    const Quotient w = faddeeva(load(&damping[lane]), load(&offset[lane]));
    store(w.real / w.divisor, &voigt[lane]);
    store(w.imaginary / w.divisor, &faraday[lane]);
  }
}
