// What Debian's headers and static libraries call, and glibc 2.28 without Fortran lacks.

#include <errno.h>
#include <pthread.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// From glibc 2.30. Before that, a wait could only end by the real-time clock.
int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                           const struct timespec* deadline) {
  const long second = 1000000000;
  struct timespec now;
  struct timespec end;
  if (clock_gettime(clock, &now) != 0 || clock_gettime(CLOCK_REALTIME, &end) != 0) return EINVAL;
  const long nanoseconds = second + end.tv_nsec + deadline->tv_nsec - now.tv_nsec;  // positive
  end.tv_sec += deadline->tv_sec - now.tv_sec + nanoseconds / second - 1;
  end.tv_nsec = nanoseconds % second;
  return pthread_cond_timedwait(condition, mutex, &end);
}

// From glibc 2.36, for std::random_device. Like glibc's, it has no way to report a failure.
uint32_t arc4random(void) {
  uint32_t value = 0;
  if (getentropy(&value, sizeof(value)) != 0) abort();
  return value;
}

// From glibc 2.32. Zero is always safe: libstdc++ then counts references with atomics.
char __libc_single_threaded = 0;

// LAPACK's report of a wrong argument. Its own would bring in all of Fortran's input and output.
void xerbla_(const char* routine, const int* argument, size_t length) {
  (void)fprintf(stderr, "argument %d of %.*s is wrong\n", *argument, (int)length, routine);
  abort();
}

// Fortran's `result = first // second`, which cuts the text or pads it with blanks.
void _gfortran_concat_string(size_t length, char* result, size_t first_length, const char* first,
                             size_t second_length, const char* second) {
  memset(result, ' ', length);
  const size_t head = first_length < length ? first_length : length;
  memcpy(result, first, head);
  memcpy(result + head, second, second_length < length - head ? second_length : length - head);
}
