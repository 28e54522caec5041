/* Preloaded into each rank by stages.py, to count its CPU time by stage, without its waits.
 *
 * A waiting rank polls, and gives up its core between polls: aapdlp's own loops always do, and
 * Open MPI's do under mpi_yield_when_idle. So the CPU time between two such pauses is waiting if it
 * is as short as a poll, and work otherwise. Copying a long message counts as work.
 *
 * In the end, each line of the file $AAPDLP_BUSY_FOLDER/RANK has a stage, its seconds and the
 * messages that the rank sent in it with MPI_Isend. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { most_stages = 64, longest_name = 32 };
/* PETSc's stages follow these. What lies outside all of them is `reading` until the first begins.
 */
enum { starting, reading, other, own_stages };

static const double longest_poll = 50e-6;
static const long shortest_nap_ns = 100000, longest_nap_ns = 2000000;

static char names[most_stages][longest_name] = {"start", "read", "other"};
static double busy[most_stages];
static long messages[most_stages];
static int stack[most_stages] = {starting};
static int depth;
static double charged_until;
static long nap_ns;
static int is_waiting; /* in a loop around MPI_Testall */
static int rank = -1;
static _Thread_local int is_measured; /* only the thread that started MPI is */

static double cpu_seconds(void) {
  struct timespec now;
  if (clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now) != 0) abort();
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Charges the time since the last call to the open stage, if it is over `least`. */
static int charge(double least) {
  const double now = cpu_seconds();
  const int is_work = now - charged_until > least;
  if (is_work) busy[stack[depth]] += now - charged_until;
  charged_until = now;
  return is_work;
}

/* Ever longer naps keep many ranks from filling a few cores with their polls. */
static int nap(void) {
  nap_ns = charge(longest_poll) ? 0 : nap_ns + nap_ns / 2;
  if (nap_ns < shortest_nap_ns) nap_ns = shortest_nap_ns;
  if (nap_ns > longest_nap_ns) nap_ns = longest_nap_ns;
  const struct timespec length = {0, nap_ns};
  clock_nanosleep(CLOCK_MONOTONIC, 0, &length, NULL); /* a signal only shortens it */
  charged_until = cpu_seconds();
  return 0;
}

static void push(int stage) {
  charge(0);
  if (stage >= most_stages || depth + 1 == most_stages) abort();
  stack[0] = other;
  stack[++depth] = stage;
}

static void pop(void) {
  charge(0);
  if (depth > 0) --depth;
}

static void* original(const char* name) {
  void* function = dlsym(RTLD_NEXT, name);
  if (function == NULL) abort();
  return function;
}

int sched_yield(void) { return is_measured ? nap() : ((int (*)(void))original("sched_yield"))(); }

int nanosleep(const struct timespec* length, struct timespec* left) {
  if (is_measured && length->tv_sec == 0 && length->tv_nsec <= longest_nap_ns) return nap();
  return ((int (*)(const struct timespec*, struct timespec*))original("nanosleep"))(length, left);
}

int MPI_Init_thread(int* count, char*** arguments, int wanted, int* given) {
  is_measured = 1;
  const int code = PMPI_Init_thread(count, arguments, wanted, given);
  if (code != MPI_SUCCESS) return code;
  charge(0);
  stack[0] = reading;
  return PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
}

/* What follows the end of a wait is work, however short it is. */
int MPI_Testall(int count, MPI_Request requests[], int* done, MPI_Status statuses[]) {
  if (!is_waiting && charge(0)) nap_ns = 0;
  const int code = PMPI_Testall(count, requests, done, statuses);
  is_waiting = *done == 0;
  if (!is_waiting) charge(longest_poll);
  return code;
}

int MPI_Isend(const void* items, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request* request) {
  messages[stack[depth]] += to != MPI_PROC_NULL;
  return PMPI_Isend(items, count, type, to, tag, comm, request);
}

int PetscLogStageRegister(const char* name, int* stage) {
  const int code = ((int (*)(const char*, int*))original("PetscLogStageRegister"))(name, stage);
  if (code == 0 && own_stages + *stage < most_stages)
    snprintf(names[own_stages + *stage], longest_name, "%s", name);
  return code;
}

/* PETSc itself keeps its stage 0 open. */
int PetscLogStagePush(int stage) {
  if (stage > 0) push(own_stages + stage);
  return ((int (*)(int))original("PetscLogStagePush"))(stage);
}

int PetscLogStagePop(void) {
  pop();
  return ((int (*)(void))original("PetscLogStagePop"))();
}

/* This comes before MPI ends: after that, the launcher may kill a rank when another exits. */
int MPI_Finalize(void) {
  const char* folder = getenv("AAPDLP_BUSY_FOLDER");
  char* path = NULL;
  if (folder == NULL) abort();
  charge(0);
  FILE* file = asprintf(&path, "%s/%d", folder, rank) < 0 ? NULL : fopen(path, "w");
  if (file == NULL) abort();
  for (int stage = 0; stage < most_stages; ++stage) {
    if (busy[stage] > 0) fprintf(file, "%s %.6f %ld\n", names[stage], busy[stage], messages[stage]);
  }
  if (fclose(file) != 0) abort();
  free(path);
  return PMPI_Finalize();
}
