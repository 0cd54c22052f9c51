! Calls the adapter as MPI-AMRVAC does, in SI units, with a stretched first axis as the vertical.
! Thin gas must cool and relax by its closed forms, and all gas by what leaves the box. The argument
! chooses a gas, sides or a splitting that must not change that.
program adapter
  use, intrinsic :: iso_c_binding, only: c_char, c_float, c_null_char
  use, intrinsic :: iso_fortran_env, only: error_unit
  use mod_global_parameters
  use mod_physics
  use mod_pretilt
  use mod_usr_methods
#ifdef PRETILT_HAS_MOD_EOS
  use mod_eos, only: power
#endif
  implicit none
#ifndef PRETILT_HAS_MOD_EOS
  double precision, parameter :: power = 1  ! of the temperature in the energy
#endif
  interface
    real(c_float) function first_value(path, dataset) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*), dataset(*)
    end function
  end interface
  double precision, parameter :: stefan = 5.670374d-5, opacity = 1d-5
  double precision, parameter :: to_cgs = 1d4  ! from a heating in AMRVAC's units
  integer :: ranks, file
  logical :: is_saved
  character(len=16) :: variant
  character(:), allocatable :: options

  call MPI_INIT(ierrmpi)
  icomm = MPI_COMM_WORLD
  call MPI_COMM_RANK(icomm, mype, ierrmpi)
  call MPI_COMM_SIZE(icomm, ranks, ierrmpi)
  call get_command_argument(1, variant)
  options = '{"opacity_law": {"opacity": 1e-5}, "bottom": {"flux": 0}'
  select case (variant)
  case ('ionised')
    nwextra = 0
    periodB = .false.
  case ('rfactor')
    usr_Rfactor => get_rfactor
    options = options//', "sides": "mirror-x"'
  case ('split')
    source_split_usr = .true.
    periodB = .false.
    aperiodB = .true.
  case ('flow')
    options = options//', "output": {"every_steps": 9, "spectra": [{"lines": "fe-617.33", '// &
              '"half_width": 60, "samples": 81, "mu": 1}]}'
  end select
  if (mype == 0) then
    open (newunit=file, file='pretilt.json', status='replace')
    write (file, '(a)') options//'}'
    close (file)
    call execute_command_line('rm -f pretilt_memory.* frame*')
  end if
  call MPI_BARRIER(icomm, ierrmpi)

  ! Only an ideal gas may use the factor that it is given.
  call pretilt_activate(rfactor*merge(2, 1, variant == 'ionised' .or. variant == 'rfactor'), vertical=1)
  do it = 0, 2
    call deal(first_rank=it, refined=2*it)
    dt = 1d-3
    call pretilt_find_heating
    save_file(fileout_) = it == 1
    block => ps(igrids(1))
    call pretilt_before_output
    if (variant == 'flow') cycle
    call check_cooling
    call check_relaxation
  end do
  inquire (file='pretilt_memory.1', exist=is_saved)
  if (.not. is_saved) error stop 'no memory beside the snapshot'
  if (variant == 'flow') then
    if (abs(first_value('frame.fe-617.33_000000000.h5'//c_null_char, 'dopplergram'//c_null_char) &
            /(-1e5) - 1) > 0.05) error stop 'Dopplergram'
  end if
  call MPI_FINALIZE(ierrmpi)
  if (mype == 0) write (error_unit, '(a)') 'all is well'

contains

  double precision function height(root_cells)
    double precision, intent(in) :: root_cells
    height = (1.05d0**root_cells - 1)/0.05d0
  end function

  ! Of 2 by 3 root blocks, one may be refined.
  subroutine deal(first_rank, refined)
    integer, intent(in) :: first_rank, refined
    integer :: root, child, finer, turn
    igridstail = 0
    turn = first_rank
    do root = 0, 5
      finer = merge(2, 1, root + 1 == refined)
      do child = 0, finer**2 - 1
        turn = turn + 1
        if (mod(turn, ranks) /= mype) cycle
        call add_block(finer, [mod(root, 2)*finer + mod(child, 2), root/2*finer + child/2])
      end do
    end do
  end subroutine

  ! Its density depends on the root cell alone, and its temperature is the unit.
  subroutine add_block(level, place)
    integer, intent(in) :: level, place(2)
    integer :: igrid, i, j
    igridstail = igridstail + 1
    igrid = max_blocks + 1 - igridstail
    igrids(igridstail) = igrid
    node(:, igrid) = [level, place + 1]
    rnode(:, igrid) = [height(8d0*place(1)/level), 4d0*place(2)/level]
    ps(igrid)%igrid = igrid
    do j = 1, ixGhi2
      do i = 1, ixGhi1
        ps(igrid)%x(i, j, :) = [(height((8d0*place(1) + i - 3)/level) + &
                                 height((8d0*place(1) + i - 2)/level))/2, (4*place(2) + j - 2.5d0)/level]
        ps(igrid)%w(i, j, iw_rho) = 1 + 0.01d0*((8*place(1) + i - 3)/level + (4*place(2) + j - 3)/level)
      end do
    end do
    ps(igrid)%w(:, :, iw_e) = rfactor*ps(igrid)%w(:, :, iw_rho)/(mhd_gamma - 1)
    ! As an extra variable, it is a user's own and may hold anything.
    ps(igrid)%w(:, :, last) = merge(1, 7, variant == 'ionised')
    if (variant /= 'flow') return
    ! It rises at 1 km/s, and cools upward so that it has lines.
    ps(igrid)%w(:, :, iw_mom(1)) = 0.1d0*inertia*ps(igrid)%w(:, :, iw_rho)
    ps(igrid)%w(:, :, iw_e) = ps(igrid)%w(:, :, iw_e)*(1.4d0 - 0.03d0*ps(igrid)%x(:, :, 1))
  end subroutine

  ! Thin gas relaxes at the rate 16 kappa rho sigma T^3 / c_V, and a step of twice its inverse is
  ! stable. The solver's cautious bound is about half of that.
  subroutine check_relaxation
    double precision :: rate
    rate = 16*opacity*1d-7*stefan*unit_temperature**4*power*(mhd_gamma - 1)/(rfactor*10*unit_pressure)
    if (abs(pretilt_number('stable_step')*rate - 1) > 0.2d0) error stop 'heat capacity'
  end subroutine

  subroutine check_cooling
    double precision :: w(ixGhi1, ixGhi2, nw), expected(ixGhi1, ixGhi2), lost, first
    integer :: n, i, level
    lost = 0
    do n = 1, igridstail
      block => ps(igrids(n))
      w = 0
      ! As the splitting ssfss does, with half a step too much.
      do i = 1, merge(4, 1, source_split_usr)
        call pretilt_add_heating(merge(dt*(2 - mod(i, 2))/4, dt, source_split_usr), w)
      end do
      expected = -4*opacity*1d-7*block%w(:, :, iw_rho)*stefan*unit_temperature**4
      if (any(abs(w(3:10, 3:6, iw_e)/dt*to_cgs/expected(3:10, 3:6) - 1) > 0.03d0)) error stop 'cooling'
      if (count(abs(w) > 0) /= 8*4) error stop 'ghosts or other variables were changed'
      level = node(plevel_, igrids(n))
      do i = 3, 10
        first = 8*(node(plevel_ + 1, igrids(n)) - 1) + i - 3
        lost = lost - sum(w(i, :, iw_e))/dt*(height((first + 1)/level) - height(first/level))/level
      end do
    end do
    call MPI_ALLREDUCE(MPI_IN_PLACE, lost, 1, MPI_DOUBLE_PRECISION, MPI_SUM, icomm, ierrmpi)
    first = pretilt_number('flux_top') - pretilt_number('flux_bottom')
    if (abs(lost/12*to_cgs*1d7/first - 1) > 1d-4) error stop 'energy'
  end subroutine
end program
