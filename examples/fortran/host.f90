! A small MPI host in Fortran. A hot blob cools in a layered atmosphere, and the ranks split z.
! Its arrays have ghost cells, and z points down in them.
program host
  use, intrinsic :: iso_c_binding
  use mpi
  use pretilt
  implicit none

  integer, parameter :: nx = 48, ny = 40, nz = 36, ghosts = 3, steps = 5
  real(c_double), parameter :: spacing = 30d5, time_step = 2d0     ! cm, s
  real(c_double), parameter :: heat_capacity = 2.5d8               ! erg/g/K
  real(c_float), allocatable, target :: temperature(:, :, :), density(:, :, :), heating(:, :, :)
  real(c_float), allocatable, target :: capacity(:, :, :)          ! erg/cm^3/K
  type(c_ptr) :: solver
  real(c_double) :: flux
  integer :: rank, ranks, lowest, layers, step, error

  call MPI_Init(error)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, error)
  lowest = rank*nz/ranks
  layers = (rank + 1)*nz/ranks - lowest
  allocate (temperature(1 - ghosts:nx + ghosts, 1 - ghosts:ny + ghosts, 1 - ghosts:layers + ghosts))
  temperature = 0
  allocate (density, heating, source=temperature)
  call make_atmosphere()
  allocate (capacity, mold=density)
  capacity = real(heat_capacity)*density

  call check(pretilt_create(solver))
  call check(pretilt_mpi_attach_fortran(solver, int(MPI_COMM_WORLD, c_int64_t)))
  call check(pretilt_set_grid(solver, pretilt_grid(nx=nx, ny=ny, nz=nz, &
    dx=spacing, dy=spacing, dz=spacing, block_start=[0, 0, lowest], block_size=[nx, ny, layers])))
  call check(pretilt_set_options(solver, '{"quadrature": "a4", "threads": 1}'))
  call bind(PRETILT_TEMPERATURE, temperature)
  call bind(PRETILT_DENSITY, density)
  call bind(PRETILT_HEAT_CAPACITY, capacity)
  call bind(PRETILT_HEATING, heating)

  do step = 1, steps
    call check(pretilt_advance(solver, time_step))
    call check(pretilt_get_number(solver, "flux_top", flux))
    if (rank == 0) print "(a, i2, a, es12.5)", "step", step, ": flux", flux
    where (density > 0) temperature = temperature + real(time_step)*heating/capacity
  end do

  call pretilt_destroy(solver)
  deallocate (temperature, density, heating, capacity)
  call MPI_Finalize(error)

contains

  subroutine make_atmosphere()
    integer :: i, j, k
    real :: height  ! km above the surface
    do k = 1, layers
      height = (lowest + layers - k - nz/2)*30.0
      density(1:nx, 1:ny, k) = 3e-7*exp(-height/(200 - 0.1*height))
      do concurrent(i=1:nx, j=1:ny)
        temperature(i, j, k) = 4500 + 5500/(1 + exp((height + 50)/90)) &
                               + 900*exp(-((i - nx/2)**2 + (j - ny/2)**2 + (height/30)**2)/30)
      end do
    end do
  end subroutine

  ! The section leaves out the ghosts, and runs upward.
  subroutine bind(field, values)
    integer, intent(in) :: field
    real(c_float), target :: values(1 - ghosts:, 1 - ghosts:, 1 - ghosts:)
    call check(pretilt_bind(solver, field, 0, pretilt_array_of(values(1:nx, 1:ny, layers:1:-1))))
  end subroutine

  subroutine check(status)
    integer, intent(in) :: status
    if (status == PRETILT_OK) return
    print *, "pretilt: ", pretilt_message(solver)
    call MPI_Abort(MPI_COMM_WORLD, status, error)
  end subroutine
end program
