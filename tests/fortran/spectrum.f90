! A uniform flow and field come back from the centres of gravity of I + V and I - V.
program spectrum
  use, intrinsic :: iso_c_binding
  use pretilt
  implicit none

  integer, parameter :: nz = 30, samples = 81
  real(c_double), parameter :: line = 617.3334d0, lande = 2.5d0, light_speed = 2.99792458d10
  real, dimension(2, 1, nz), target :: t, p, down, field
  real(c_double), target :: stokes(samples, 2, 1, 2), continuum(2, 1)
  real(c_double) :: offsets(samples), centre(2)
  type(c_ptr) :: solver
  integer :: k

  do k = 1, nz
    t(:, :, k) = 4500 + 5000/(1 + exp((k - 7)/2.5))
    p(:, :, k) = 1.2e5*exp((10 - k)/5.0)
  end do
  down(1, :, :) = 0
  down(2, :, :) = 1.5  ! km/s
  field = 0.03         ! tesla
  offsets = [(1d-3*(k - 41), k=1, samples)]
  call ok(pretilt_create(solver))
  call ok(pretilt_set_grid(solver, pretilt_grid(nx=2, ny=1, nz=nz, dx=3d6, dy=3d6, dz=3d6)))
  call ok(pretilt_bind(solver, PRETILT_TEMPERATURE, 0, pretilt_array_of(t)))
  call ok(pretilt_bind(solver, PRETILT_PRESSURE, 0, pretilt_array_of(p)))
  call ok(pretilt_bind(solver, PRETILT_VELOCITY_Z, 0, pretilt_array_of(down, unit=-1d5)))
  call ok(pretilt_bind(solver, PRETILT_MAGNETIC_Z, 0, pretilt_array_of(field, unit=1d4)))
  call ok(pretilt_compute_spectrum(solver, pretilt_spectrum(microturbulence=1d5), "fe-617.33  ", &
                                   line + offsets, pretilt_array_of(stokes(:, :, :, 1), "zxy"), &
                                   stokes_v=pretilt_array_of(stokes(:, :, :, 2), "zxy"), &
                                   continuum=pretilt_array_of(continuum)))
  do k = 1, 2
    centre(k) = centre_of_gravity(k, 0)*light_speed/line
  end do
  if (.not. abs(centre(2) - centre(1) - 1.5d5) < 5d3) error stop "wrong Doppler shift"
  centre = [centre_of_gravity(2, 1), centre_of_gravity(2, -1)]/(4.6686d-12*lande*line**2)
  if (.not. abs((centre(1) - centre(2))/2 - 300) < 9) error stop "wrong field"
  k = pretilt_compute_spectrum(solver, pretilt_spectrum(), "xy-1", [line], &
                               continuum=pretilt_array_of(continuum))
  if (index(pretilt_message(solver), "xy-1") == 0) error stop "an unknown line is not named"
  call pretilt_destroy(solver)

contains

  real(c_double) function centre_of_gravity(column, sign)
    integer, intent(in) :: column, sign
    real(c_double) :: depth(samples)
    depth = continuum(column, 1) - stokes(:, column, 1, 1) - sign*stokes(:, column, 1, 2)
    centre_of_gravity = sum(offsets*depth)/sum(depth)
  end function

  subroutine ok(status)
    integer, intent(in) :: status
    if (status /= PRETILT_OK) error stop pretilt_message(solver)
  end subroutine
end program
