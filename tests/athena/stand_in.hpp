// Stands in for the parts of Athena++ that the adapter and its example see, by the same names.
#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#define MPI_PARALLEL
#define MPI_ATHENA_REAL MPI_DOUBLE
#define COORDINATE_SYSTEM "cartesian"
constexpr bool NON_BAROTROPIC_EOS = true, MAGNETIC_FIELDS_ENABLED = true, EOS_TABLE_ENABLED = true,
               RELATIVISTIC_DYNAMICS = false, NR_RADIATION_ENABLED = false,
               IM_RADIATION_ENABLED = false;
extern bool GENERAL_EOS;  // a macro in Athena++, and so a variable only for the tests
constexpr int NGHOST = 2;
constexpr double PI = 3.141592653589793, HUGE_NUMBER = 1e36;
enum { IDN, IM1, IM2, IM3, IEN, IVX = IM1, IVY = IM2, IVZ = IM3, IPR = IEN };
enum { X1DIR };
enum class BoundaryFace { inner_x1, outer_x1 };
enum class BoundaryFlag { periodic, reflect, outflow, user };
enum class FluidFormulation { evolve, fixed };
using Real = double;

struct Globals {
  static int my_rank;
};

template <class T>
class AthenaArray {
 public:
  void NewAthenaArray(int count, int nk = 1, int nj = 1, int ni = 1) {
    values_.assign(count * (cells_ = nk * (nj_ = nj) * (ni_ = ni)), T());
  }
  T& operator()(int n, int k = 0, int j = 0, int i = 0) const {
    return values_.at(n * cells_ + (k * nj_ + j) * ni_ + i);
  }
  T* data() { return values_.data(); }
  int GetSize() const { return static_cast<int>(values_.size()); }

 private:
  mutable std::vector<T> values_;
  int cells_ = 0, nj_ = 0, ni_ = 0;
};

struct ParameterInput {
  Real GetReal(const std::string& block, const std::string& name) const {
    return numbers.at(block + "/" + name);
  }
  Real GetOrAddReal(const std::string& block, const std::string& name, Real usual) {
    return numbers.emplace(block + "/" + name, usual).first->second;
  }
  int GetOrAddInteger(const std::string& block, const std::string& name, int usual) {
    return static_cast<int>(GetOrAddReal(block, name, usual));
  }
  std::string GetOrAddString(const std::string& block, const std::string& name,
                             const std::string& usual) {
    return words.emplace(block + "/" + name, usual).first->second;
  }

  std::map<std::string, Real> numbers;
  std::map<std::string, std::string> words;
};

struct RegionSize {
  int nx1, nx2, nx3;
  Real x1min, x2min, x3min, x1max, x2max, x3max;
};
struct Coordinates {
  AthenaArray<Real> x1f, x2f, x3f, x1v, x2v, x3v, dx1f, dx2f, dx3f;
};
struct Hydro {
  AthenaArray<Real> u, w, flux[3];
};
struct EquationOfState {
  void PrimitiveToConserved(const AthenaArray<Real>&, const AthenaArray<Real>&, AthenaArray<Real>&,
                            Coordinates*, int, int, int, int, int, int);
  std::function<Real(Real, Real)> PresFromRhoEg, EgasFromRhoP;
};
struct EosTable {
  Real rhoUnit, eUnit;
};
struct FaceField {
  AthenaArray<Real> x1f, x2f, x3f;
};
struct MagneticField {
  AthenaArray<Real> bcc;
  FaceField b;
};

struct Mesh;
struct MeshBlock {
  void UserWorkBeforeOutput(ParameterInput* pin);
  void ProblemGenerator(ParameterInput* pin);
  void InitUserMeshBlockData(ParameterInput* pin);
  void AllocateUserOutputVariables(int);
  void SetUserOutputVariableName(int, const char*);

  Mesh* pmy_mesh;
  struct {
    std::int64_t lx1, lx2, lx3;
    int level;
  } loc;
  RegionSize block_size;
  int ncells1, ncells2, ncells3, is, ie, js, je, ks, ke, gid, lid;
  Coordinates* pcoord;
  Hydro* phydro;
  MagneticField* pfield;
  EquationOfState* peos;
  AthenaArray<Real> user_out_var;
};

struct Mesh {
  static int GetNumMeshThreads() { return 1; }
  void InitUserMeshData(ParameterInput* pin);
  void UserWorkInLoop();
  using Fields = const AthenaArray<Real>&;
  void EnrollUserExplicitSourceFunction(void (*)(MeshBlock*, Real, Real, Fields, Fields, Fields,
                                                 AthenaArray<Real>&, AthenaArray<Real>&));
  void EnrollUserBoundaryFunction(BoundaryFace,
                                  void (*)(MeshBlock*, Coordinates*, AthenaArray<Real>&, FaceField&,
                                           Real, Real, int, int, int, int, int, int, int));
  void EnrollUserTimeStepFunction(Real (*)(MeshBlock*));
  void EnrollUserRefinementCondition(int (*)(MeshBlock*));
  void EnrollUserHistoryOutput(int, Real (*)(MeshBlock*, int), const char*);
  void AllocateRealUserMeshDataField(int);
  void AllocateUserHistoryOutput(int);

  RegionSize mesh_size;
  BoundaryFlag mesh_bcs[6];
  FluidFormulation fluid_setup;
  bool adaptive, shear_periodic;
  int ndim, orbital_advection, ncycle, ncycle_out, nblocal;
  Real time, dt, tlim;
  AthenaArray<MeshBlock*> my_blocks;
  AthenaArray<Real>* ruser_mesh_data;
  EosTable* peos_table;
};
