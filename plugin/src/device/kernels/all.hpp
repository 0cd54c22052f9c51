// Every kernel. A device compiles them all, and the drivers name one by its place in the list.
#pragma once

#include "device/kernels/derived_gas_kernels.hpp"
#include "device/kernels/filter_kernels.hpp"
#include "device/kernels/gather_rays.hpp"
#include "device/kernels/medium_kernels.hpp"
#include "device/kernels/solve_rays.hpp"

namespace pretilt::device {

template <class... Functors>
struct KernelList {
  template <class Functor>
  static constexpr int number_of() {
    static_assert((std::is_same_v<Functor, Functors> || ...) &&
                  std::is_trivially_copyable_v<Functor>);
    constexpr bool kMatches[]{std::is_same_v<Functor, Functors>...};
    int number = 0;
    while (!kMatches[number]) ++number;
    return number;
  }

  // Calls visit(the functor, with its type).
  template <class Visit>
  static void with(int number, const void* functor, const Visit& visit) {
    ((number == number_of<Functors>() ? visit(*static_cast<const Functors*>(functor)) : void()),
     ...);
  }
};

using AllKernels =
    KernelList<JoinTallies, AssignField, CopyFields, CopyArray, SampleDiagonal, LoadField,
               StoreField, CompareFields, Tallied<IntegrateField>, Tallied<FindRelativeNorms>,
               Tallied<LookUpGas>, Tallied<FindBlackBody>, Tallied<ReadHostMedium>, TakeSourceLogs,
               Tallied<FindExtremes>, Tallied<FindBrightest>, FillGhostLayers, FitSpline,
               FindAverages, FindColumnDepths, FindBottomInflow, AddDiffusion, FindOpticalDepth,
               Tallied<SumMaps>, SolveRays<false>, SolveRays<true>, GatherRays, DeriveIdealGas,
               DeriveRealGas, DeriveMissingField, CheckGas, HeatGas, AddToBound, FinishBound,
               Tallied<FindMaxRate>, FindRates, DampFastCells, MakePerturbation,
               Tallied<SelectCells>, Tallied<SumLags>, Tallied<FilterHeating>,
               Tallied<FilterMeanHeating>, EstimateOtherHeating>;

}  // namespace pretilt::device
