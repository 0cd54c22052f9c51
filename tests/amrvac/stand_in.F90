! As much of MPI-AMRVAC's interface as the adapter uses, in two dimensions. With
! PRETILT_HAS_MOD_EOS it has the names of version 4.0, and else those of 3.2.
module mod_global_parameters
  use mpi
  implicit none
  integer, parameter :: ndim = 2, ndir = 2, nw = 7, nghostcells = 2, max_blocks = 16
  integer, parameter :: ixGlo1 = 1, ixGlo2 = 1, ixGhi1 = 12, ixGhi2 = 8
  integer, parameter :: ixMlo1 = 3, ixMlo2 = 3, ixMhi1 = 10, ixMhi2 = 6
  integer, parameter :: plevel_ = 1, rpxmin1_ = 1, fileout_ = 2
  integer, parameter :: iw_rho = 1, iw_mom(2) = [2, 3], iw_e = 4, iw_mag(2) = [5, 6], last = 7

  type state
    integer :: igrid
    double precision :: w(ixGhi1, ixGhi2, nw) = 0, x(ixGhi1, ixGhi2, ndim) = 0
    double precision :: B0(ixGhi1, ixGhi2, ndir, 0:ndim) = 0
  end type
  type(state), target :: ps(max_blocks)
  type(state), pointer :: block

  integer :: icomm, ierrmpi, mype, igrids(max_blocks), igridstail = 0, node(3, max_blocks)
  integer :: it = 0, it_init = 0, it_max = 100, iw_equi_rho = -1, iw_equi_p = -1
  double precision :: rnode(2, max_blocks), dt = 0, global_time = 0, time_max = 1d30
  double precision :: unit_length = 1d5, unit_time = 10, unit_density = 1d-4, unit_pressure = 1d4
  double precision :: unit_temperature = 6000, unit_magneticfield = 0.1d0
  logical :: SI_unit = .true., time_advance = .true., final_dt_exit = .false., slab = .true.
  logical :: local_timestep = .false., B0field = .false., save_file(2) = .false.
  logical :: source_split_usr = .false., aperiodB(ndim) = .false.
  integer :: nwextra = 1, refine_max_level = 2
  character(len=16) :: cons_wnames(nw) = ['rho', 'm1 ', 'm2 ', 'e  ', 'b1 ', 'b2 ', 'Te ']
  logical :: periodB(ndim) = [.false., .true.], stretched_dim(ndim) = [.true., .false.]
end module

module mod_comm_lib
  implicit none
contains
  subroutine mpistop(message)
    character(*), intent(in) :: message
    print '(a)', message
    error stop
  end subroutine
end module

module mod_usr_methods
  implicit none
  abstract interface
    subroutine of_block(w, x, lo1, lo2, hi1, hi2, first1, first2, last1, last2, found)
      use mod_global_parameters
      integer, intent(in) :: lo1, lo2, hi1, hi2, first1, first2, last1, last2
      double precision, intent(in) :: w(lo1:hi1, lo2:hi2, nw), x(lo1:hi1, lo2:hi2, ndim)
      double precision, intent(out) :: found(lo1:hi1, lo2:hi2)
    end subroutine
  end interface
  procedure(of_block), pointer :: usr_Rfactor => null()
end module

module mod_physics
  use mod_global_parameters
  implicit none
  character(len=16) :: physics_type = 'mhd'
  logical :: phys_energy = .true.
  double precision :: phys_gamma = 5d0/3  ! as it was at activation
  double precision, parameter :: mhd_gamma = 1.25d0, rfactor = 0.4d0
  double precision, parameter :: inertia = 3  ! m / (rho v), as in semirelativistic MHD
contains
  subroutine phys_get_pthermal(w, x, lo1, lo2, hi1, hi2, first1, first2, last1, last2, pressure)
    integer, intent(in) :: lo1, lo2, hi1, hi2, first1, first2, last1, last2
    double precision, intent(in) :: w(lo1:hi1, lo2:hi2, nw), x(lo1:hi1, lo2:hi2, ndim)
    double precision, intent(out) :: pressure(lo1:hi1, lo2:hi2)
    if (size(x) /= ndim*size(pressure)) error stop
    pressure(first1:last1, first2:last2) = (mhd_gamma - 1)*w(first1:last1, first2:last2, iw_e)
  end subroutine

  subroutine phys_to_primitive(lo1, lo2, hi1, hi2, first1, first2, last1, last2, w, x)
    integer, intent(in) :: lo1, lo2, hi1, hi2, first1, first2, last1, last2
    double precision, intent(inout) :: w(lo1:hi1, lo2:hi2, nw)
    double precision, intent(in) :: x(lo1:hi1, lo2:hi2, ndim)
    if (size(x) /= ndim*size(w(:, :, 1))) error stop
    associate (inner => w(first1:last1, first2:last2, :))
      inner(:, :, iw_mom) = inner(:, :, iw_mom)/(inertia*spread(inner(:, :, iw_rho), 3, ndir))
    end associate
  end subroutine

  subroutine get_rfactor(w, x, lo1, lo2, hi1, hi2, first1, first2, last1, last2, found)
    integer, intent(in) :: lo1, lo2, hi1, hi2, first1, first2, last1, last2
    double precision, intent(in) :: w(lo1:hi1, lo2:hi2, nw), x(lo1:hi1, lo2:hi2, ndim)
    double precision, intent(out) :: found(lo1:hi1, lo2:hi2)
    if (size(x)*nw /= ndim*size(w)) error stop
    found(first1:last1, first2:last2) = rfactor
  end subroutine
end module

#ifdef PRETILT_HAS_MOD_EOS
! A gas that ionises, so that its stored temperature rises only as a power of its energy.
module mod_eos
  use mod_physics
  implicit none
  double precision, parameter :: power = 0.25d0
  type eos_container
  contains
    procedure, nopass :: update_eos, get_Te
  end type
  type(eos_container) :: eos
contains
  subroutine update_eos(lo1, lo2, hi1, hi2, first1, first2, last1, last2, w, x)
    integer, intent(in) :: lo1, lo2, hi1, hi2, first1, first2, last1, last2
    double precision, intent(inout) :: w(lo1:hi1, lo2:hi2, nw)
    double precision, intent(in) :: x(lo1:hi1, lo2:hi2, ndim)
    if (size(x)*nw /= ndim*size(w)) error stop
    associate (inner => w(first1:last1, first2:last2, :))
      inner(:, :, last) = ((mhd_gamma - 1)*inner(:, :, iw_e)/(rfactor*inner(:, :, iw_rho)))**power
    end associate
  end subroutine

  subroutine get_Te(w, x, lo1, lo2, hi1, hi2, first1, first2, last1, last2, found)
    integer, intent(in) :: lo1, lo2, hi1, hi2, first1, first2, last1, last2
    double precision, intent(in) :: w(lo1:hi1, lo2:hi2, nw), x(lo1:hi1, lo2:hi2, ndim)
    double precision, intent(out) :: found(lo1:hi1, lo2:hi2)
    if (size(x)*nw /= ndim*size(w)) error stop
    found(first1:last1, first2:last2) = w(first1:last1, first2:last2, last)
  end subroutine
end module
#endif
