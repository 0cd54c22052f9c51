! Sections of Fortran arrays reach the solver without a copy.
program sections
  use, intrinsic :: iso_c_binding
  use pretilt
  implicit none

  integer, parameter :: nx = 6, ny = 5, nz = 40
  real(c_double), target :: plain(nx, ny, nz, 3)
  real(c_float), target :: packed(3, 0:nz + 1, ny, 2*nx)  ! variable, z down with ghosts, y, x
  real(c_float), target :: image(ny, nx)
  type(pretilt_array), target :: map
  type(c_ptr) :: solver
  character(:), allocatable :: text
  integer :: i, k

  call expect(c_sizeof(pretilt_grid()) == first_word(transfer(pretilt_grid(), [0_8])), "grid size")
  call expect(c_sizeof(map) == first_word(transfer(pretilt_array(), [0_8])), "array size")
  call expect(c_sizeof(pretilt_view()) == first_word(transfer(pretilt_view(), [0_8])), "view size")
  call expect(c_sizeof(pretilt_psf()) == first_word(transfer(pretilt_psf(), [0_8])), "psf size")
  call expect(c_sizeof(pretilt_psf_shape()) == first_word(transfer(pretilt_psf_shape(), [0_8])), &
              "psf shape size")

  call ok(pretilt_create(solver))
  call ok(pretilt_set_grid(solver, pretilt_grid(nx=nx, ny=ny, nz=nz, dx=1, dy=1, dz=1)))
  call ok(pretilt_set_options(solver, '{"threads": 1}'))
  call ok(pretilt_get_text(solver, "options", text))
  call expect(index(text, '"threads":1') > 0, "options come back")
  do i = 1, 3
    call ok(pretilt_bind(solver, field(i), 0, pretilt_array_of(plain(:, :, :, i))))
  end do
  ! The values arrive after the binding, so a copy would miss them.
  do concurrent(i=1:nx, k=1:nz)
    plain(i, :, k, 1) = 0.3d0
    plain(i, :, k, 2) = i + 0.3d0*(nz - k + 0.5d0)  ! S = i + tau
  end do
  call ok(pretilt_compute_heating(solver))

  packed = -1
  do i = 1, 3
    call ok(pretilt_bind(solver, field(i), 0, pretilt_array_of(packed(i, nz:1:-1, :, ::2), "zyx")))
  end do
  do concurrent(i=1:nx, k=1:nz)
    packed(1:2, nz + 1 - k, :, 2*i - 1) = real(transpose(plain(i, :, k, 1:2)))
  end do
  call ok(pretilt_compute_heating(solver))
  call expect(plain(4, 2, nz, 3) < 0, "the top cools")
  call expect(abs(packed(3, 1, 2, 7)/plain(4, 2, nz, 3) - 1) < 1e-5, "both layouts agree")
  call expect(all(packed(:, :, :, 2::2) < -0.5) .and. all(packed(3, 0, :, :) < -0.5), "gaps stay")

  map = pretilt_array_of(image, "yx")
  call ok(pretilt_compute_images(solver, [pretilt_view(intensity=c_loc(map))], 1_c_int64_t))
  call expect(abs(image(2, 5) - 6) < 0.01, "the image is S at tau = 1")

  call expect(pretilt_bind(solver, field(1), 0, pretilt_array_of(plain(:, :, :, 1), "xxz")) &
              == PRETILT_ERROR_ARGUMENT, "bad axes are refused")
  call ok(pretilt_bind(solver, PRETILT_SOURCE, 0))
  call expect(pretilt_compute_heating(solver) == PRETILT_ERROR_STATE, "unbinding works")
  call expect(index(pretilt_message(solver), "source") > 0, "the message names the field")
  call pretilt_destroy(solver)

contains

  integer function field(i)
    integer, intent(in) :: i
    integer, parameter :: fields(3) = [PRETILT_EXTINCTION, PRETILT_SOURCE, PRETILT_HEATING]
    field = fields(i)
  end function

  integer(8) function first_word(words)
    integer(8), intent(in) :: words(:)
    first_word = words(1)
  end function

  subroutine expect(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (.not. condition) error stop "failed: "//what
  end subroutine

  subroutine ok(status)
    integer, intent(in) :: status
    call expect(status == PRETILT_OK, pretilt_message(solver))
  end subroutine
end program
