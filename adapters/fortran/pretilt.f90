! pretilt for Fortran hosts. See docs/how_to/fortran.md.
module pretilt
  use, intrinsic :: iso_c_binding
  use pretilt_c
  implicit none
  private :: describe

  ! Describes an array or a section for pretilt_bind, without a copy. The array needs the target
  ! attribute. `axes` names its dimensions in order; the default is "xyz", or "xy" for a map.
  interface pretilt_array_of
    module procedure pretilt_cube32, pretilt_cube64, pretilt_map32, pretilt_map64
  end interface

contains

  ! A copy of C's string, such as pretilt_output_notes returns.
  function pretilt_text(pointer) result(text)
    type(c_ptr), intent(in) :: pointer
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: length
    call c_f_pointer(pointer, letters, [huge(length)])
    length = 0
    do while (letters(length + 1) /= c_null_char)
      length = length + 1
    end do
    allocate (character(length) :: text)
    text = transfer(letters(:length), text)
  end function

  function pretilt_version() result(text)
    character(:), allocatable :: text
    text = pretilt_text(c_version())
  end function

  function pretilt_message(solver) result(text)
    type(c_ptr), intent(in) :: solver
    character(:), allocatable :: text
    text = pretilt_text(c_message(solver))
  end function

  integer function pretilt_set_options(solver, json)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: json
    pretilt_set_options = c_set_options(solver, json//c_null_char)
  end function

  integer function pretilt_set_options_file(solver, path)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: path
    pretilt_set_options_file = c_set_options_file(solver, trim(path)//c_null_char)
  end function

  integer function pretilt_save_memory(solver, path)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: path
    pretilt_save_memory = c_save_memory(solver, trim(path)//c_null_char)
  end function

  ! Without a path, it forgets.
  integer function pretilt_restore_memory(solver, path)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in), optional :: path
    if (present(path)) then
      pretilt_restore_memory = c_restore_memory(solver, trim(path)//c_null_char)
    else
      pretilt_restore_memory = c_restore_memory(solver)
    end if
  end function

  integer function pretilt_describe_array(solver, layout, field, data, type, array, ghosts)
    type(c_ptr), intent(in) :: solver, data
    character(*), intent(in) :: layout
    integer(c_int32_t), intent(in) :: field, type
    type(pretilt_array), intent(out) :: array
    integer(c_int64_t), intent(in), optional :: ghosts(3)
    pretilt_describe_array = &
      c_describe_array(solver, trim(layout)//c_null_char, field, data, type, ghosts, array)
  end function

  integer function pretilt_get_number(solver, name, value)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: name
    real(c_double), intent(out) :: value
    pretilt_get_number = c_get_number(solver, trim(name)//c_null_char, value)
  end function

  integer function pretilt_get_text(solver, name, text)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: name
    character(:), allocatable, intent(out) :: text
    type(c_ptr) :: pointer
    pretilt_get_text = c_get_text(solver, trim(name)//c_null_char, pointer)
    text = ""
    if (pretilt_get_text == PRETILT_OK) text = pretilt_text(pointer)
  end function

  integer function pretilt_agree(solver, status, message)
    type(c_ptr), intent(in) :: solver
    integer(c_int32_t), intent(in) :: status
    character(*), intent(in) :: message
    pretilt_agree = c_agree(solver, status, message//c_null_char)
  end function

  ! Each further argument takes the place of the struct's pointer of that name.
  integer function pretilt_compute_spectrum(solver, spectrum, lines, wavelengths, stokes_i, &
                                            stokes_q, stokes_u, stokes_v, continuum, line_list, &
                                            continua, surface_height)
    type(c_ptr), intent(in) :: solver
    type(pretilt_spectrum), intent(in) :: spectrum
    character(*), intent(in), optional :: lines, line_list
    real(c_double), intent(in), optional :: wavelengths(:)
    type(pretilt_array), intent(in), optional, target :: stokes_i, stokes_q, stokes_u, stokes_v, &
                                                         continuum, continua, surface_height
    type(pretilt_spectrum) :: request
    character(kind=c_char), allocatable, target :: names(:), path(:)
    real(c_double), allocatable, target :: packed(:)
    request = spectrum
    if (present(lines)) then
      allocate (names, source=transfer(trim(lines)//c_null_char, [c_null_char]))
      request%lines = c_loc(names)
    end if
    if (present(line_list)) then
      allocate (path, source=transfer(trim(line_list)//c_null_char, [c_null_char]))
      request%line_list = c_loc(path)
    end if
    if (present(wavelengths)) then
      allocate (packed, source=wavelengths)
      request%count = size(packed)
      if (size(packed) > 0) request%wavelengths = c_loc(packed)
    end if
    if (present(stokes_i)) request%stokes_i = c_loc(stokes_i)
    if (present(stokes_q)) request%stokes_q = c_loc(stokes_q)
    if (present(stokes_u)) request%stokes_u = c_loc(stokes_u)
    if (present(stokes_v)) request%stokes_v = c_loc(stokes_v)
    if (present(continuum)) request%continuum = c_loc(continuum)
    if (present(continua)) request%continua = c_loc(continua)
    if (present(surface_height)) request%surface_height = c_loc(surface_height)
    pretilt_compute_spectrum = c_compute_spectrum(solver, request)
  end function

  ! cells(0) is the first cell, and cells(i) the next along dimension i. If `axes` is no order of
  ! x, y and z, the array has no data, and pretilt_bind refuses it.
  function describe(type, cells, axes, unit) result(array)
    integer(c_int32_t), intent(in) :: type
    type(c_ptr), intent(in) :: cells(0:)
    character(*), intent(in), optional :: axes
    real(c_double), intent(in), optional :: unit
    type(pretilt_array) :: array
    integer(c_int64_t) :: strides(3)
    character(:), allocatable :: order
    integer :: axis, along
    order = "xyz"
    order = order(:ubound(cells, 1))
    if (present(axes)) order = trim(axes)
    if (len(order) /= ubound(cells, 1)) return
    strides = 0
    do axis = 1, len(order)
      along = index(order, achar(iachar("w") + axis))
      if (along == 0) return
      strides(axis) = transfer(cells(along), 0_c_intptr_t) - transfer(cells(0), 0_c_intptr_t)
    end do
    array = pretilt_array(data=cells(0), type=type, stride_x=strides(1), stride_y=strides(2), &
                          stride_z=strides(3))
    if (present(unit)) array%unit = unit
  end function

  type(pretilt_array) function pretilt_cube32(a, axes, unit)
    real(c_float), target :: a(:, :, :)
    character(*), intent(in), optional :: axes
    real(c_double), intent(in), optional :: unit
    pretilt_cube32 = describe(PRETILT_FLOAT32, [c_loc(a(1, 1, 1)), &
      c_loc(a(min(2, size(a, 1)), 1, 1)), c_loc(a(1, min(2, size(a, 2)), 1)), &
      c_loc(a(1, 1, min(2, size(a, 3))))], axes, unit)
  end function

  type(pretilt_array) function pretilt_cube64(a, axes, unit)
    real(c_double), target :: a(:, :, :)
    character(*), intent(in), optional :: axes
    real(c_double), intent(in), optional :: unit
    pretilt_cube64 = describe(PRETILT_FLOAT64, [c_loc(a(1, 1, 1)), &
      c_loc(a(min(2, size(a, 1)), 1, 1)), c_loc(a(1, min(2, size(a, 2)), 1)), &
      c_loc(a(1, 1, min(2, size(a, 3))))], axes, unit)
  end function

  type(pretilt_array) function pretilt_map32(a, axes, unit)
    real(c_float), target :: a(:, :)
    character(*), intent(in), optional :: axes
    real(c_double), intent(in), optional :: unit
    pretilt_map32 = describe(PRETILT_FLOAT32, [c_loc(a(1, 1)), c_loc(a(min(2, size(a, 1)), 1)), &
      c_loc(a(1, min(2, size(a, 2))))], axes, unit)
  end function

  type(pretilt_array) function pretilt_map64(a, axes, unit)
    real(c_double), target :: a(:, :)
    character(*), intent(in), optional :: axes
    real(c_double), intent(in), optional :: unit
    pretilt_map64 = describe(PRETILT_FLOAT64, [c_loc(a(1, 1)), c_loc(a(min(2, size(a, 1)), 1)), &
      c_loc(a(1, min(2, size(a, 2))))], axes, unit)
  end function
end module
