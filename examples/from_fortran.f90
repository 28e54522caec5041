! A model from arrays, in Fortran, through the C API:
!
!     maximise    5 x + 4 y
!     subject to  2 x +   y <= 10
!                   x + 2 y <= 11,  x >= 0,  y >= 0
!
!     gfortran from_fortran.f90 $(pkg-config --libs aapdlp)
!
! Offsets and column numbers count from 0, and text ends in c_null_char. To solve on several ranks,
! pass the integer handle of a communicator to aapdlp_set_comm, by value.

program from_fortran
  use, intrinsic :: iso_c_binding
  implicit none

  ! The part of aapdlp/c_api.h that this program uses.
  integer(c_int), parameter :: aapdlp_ok = 0, aapdlp_optimal = 0
  interface
    type(c_ptr) function aapdlp_create() bind(c)
      import
    end function
    subroutine aapdlp_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine
    type(c_ptr) function aapdlp_error(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function
    integer(c_int) function aapdlp_set_model(solver, rows, columns, maximise, constant, cost, &
        lower, upper, row_lower, row_upper, row_start, column, values) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: rows, columns
      integer(c_int), value :: maximise
      real(c_double), value :: constant
      real(c_double), intent(in) :: cost(*), lower(*), upper(*), row_lower(*), row_upper(*)
      integer(c_int64_t), intent(in) :: row_start(*), column(*)
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int) function aapdlp_set_option(solver, name, text) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*), text(*)
    end function
    integer(c_int) function aapdlp_solve(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function
    integer(c_int) function aapdlp_status(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function
    integer(c_int) function aapdlp_get_number(solver, name, number) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: number
    end function
    integer(c_int) function aapdlp_get_vector(solver, name, length, values) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: length
      real(c_double), intent(out) :: values(*)
    end function
    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface

  integer(c_int64_t), parameter :: rows = 2, columns = 2
  real(c_double), parameter :: infinite = 1d20
  real(c_double) :: objective, x(columns)
  type(c_ptr) :: solver

  solver = aapdlp_create()
  call check(aapdlp_set_model(solver, rows, columns, maximise=1, constant=0d0, cost=[5d0, 4d0], &
                              lower=[0d0, 0d0], upper=[infinite, infinite], &
                              row_lower=[-infinite, -infinite], row_upper=[10d0, 11d0], &
                              row_start=int([0, 2, 4], c_int64_t), &
                              column=int([0, 1, 0, 1], c_int64_t), values=[2d0, 1d0, 1d0, 2d0]))
  call check(aapdlp_set_option(solver, "tol" // c_null_char, "1e-8" // c_null_char))
  call check(aapdlp_solve(solver))
  if (aapdlp_status(solver) /= aapdlp_optimal) error stop "not optimal"
  call check(aapdlp_get_number(solver, "objective" // c_null_char, objective))
  call check(aapdlp_get_vector(solver, "x" // c_null_char, columns, x))
  print "(3(a, f0.4))", "optimal: ", objective, " at x = ", x(1), ", y = ", x(2)
  call aapdlp_destroy(solver)

contains

  subroutine check(code)
    integer(c_int), intent(in) :: code
    character(kind=c_char), pointer :: message(:)
    if (code == aapdlp_ok) return
    call c_f_pointer(aapdlp_error(solver), message, [strlen(aapdlp_error(solver))])
    print *, message
    error stop
  end subroutine

end program
