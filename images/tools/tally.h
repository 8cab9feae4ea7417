/*
 * Tells which functions each process entered. "tally redirect" has every process write its gcov counters to a folder of
 * its own. sweep() logs which of them are not zero, and adds them up, so that the coverage of the run stays whole.
 *
 * LOG gets these lines:
 *   START <tab> pid <tab> test    a script has been started
 *   RAN <tab> pid <tab> bits      a process has exited; in hex, one bit for each function in the order of "tally index"
 *   END <tab> pid <tab> alone|children|unsure
 */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define STATE "/opt/phpmatrix/tally.state"
#define LOG "/opt/phpmatrix/tally.log"
/* Short, because it has to fit into the place of a path in a binary. */
#define PROCESSES "/php/.t"
#define MAX_OBJECTS 8192
#define MAX_FUNCTIONS (1 << 19)
#define MAX_FILE (32 << 20)
#define TAG_FUNCTION 0x01000000
#define TAG_ARCS 0x01a10000

/* Only the pages that are used take memory. */
struct state {
  uint32_t objects, functions, used;
  struct object {
    /* Without .gcno or .gcda. */
    char stem[240];
    uint32_t first_function, functions, sums_at, sums_size;
  } object[MAX_OBJECTS];
  uint32_t ident[MAX_FUNCTIONS];
  /* For each object a whole .gcda file, with no counters left out. */
  unsigned char sums[128 << 20];
};

/* A .gcno or .gcda file, which has its own platform's byte order. */
struct reader {
  unsigned char *at, *end;
  int is_swapped, gcc;
};

static void fail(const char *what) {
  perror(what);
  exit(127);
}

static uint32_t word(struct reader *from) {
  uint32_t value = 0;
  if (from->end - from->at >= 4) memcpy(&value, from->at, 4);
  from->at += 4;
  return from->is_swapped ? __builtin_bswap32(value) : value;
}

static void put_word(struct reader *to, uint32_t value) {
  if (to->is_swapped) value = __builtin_bswap32(value);
  memcpy(to->at, &value, 4);
  to->at += 4;
}

/* In bytes. A negative one stands for that much of counters which are all zero, and are left out. */
static long length(struct reader *from) { return (long)(int32_t)word(from) * (from->gcc < 12 ? 4 : 1); }

/* Reads a file, and goes past its header. It lasts until the next call. */
static unsigned char *open_gcov(int folder, const char *name, struct reader *reader) {
  static unsigned char content[MAX_FILE];
  int file = openat(folder, name, O_RDONLY);
  ssize_t size = file < 0 ? 0 : read(file, content, sizeof content);
  if (file >= 0) close(file);
  *reader = (struct reader){content, content + (size < 0 ? 0 : size), 0, 0};
  reader->is_swapped = word(reader) >> 16 != ('g' << 8 | 'c');
  uint32_t version = word(reader);
  reader->gcc = ((int)(version >> 24) - 'A') * 10 + (int)(version >> 16 & 255) - '0';
  reader->at += reader->gcc < 12 ? 4 : 8;
  return content;
}

/* Adds one process's counters of an object to the sums, and sets the bits of the functions that it entered. */
static void add_counters(struct state *state, int folder, const char *name, unsigned char *bits) {
  if ((uint32_t)atoi(name) >= state->objects) return;
  struct object *object = &state->object[atoi(name)];
  struct reader from, to;
  unsigned char *content = open_gcov(folder, name, &from), *sums = state->sums + (object->sums_size ? object->sums_at : state->used);
  if (from.at > from.end) return;
  int is_first = object->sums_size == 0;
  to = from;
  to.at = sums + (from.at - content);
  to.end = is_first ? state->sums + sizeof state->sums : sums + object->sums_size;
  if (is_first) memcpy(sums, content, from.at - content);

  for (uint32_t tag, ident = 0; (tag = word(&from)) != 0;) {
    long size = length(&from), room = labs(size);
    if (from.end - from.at < (size < 0 ? 0 : size) || to.end - to.at < room + 8) break;
    unsigned char *next = from.at + (size < 0 ? 0 : size), *next_sum = to.at + 8 + room;
    put_word(&to, tag);
    put_word(&to, from.gcc < 12 ? room / 4 : room);
    if (tag != TAG_ARCS && is_first && size > 0) memcpy(to.at, from.at, size);
    if (tag == TAG_FUNCTION) ident = word(&from);
    int is_entered = 0;
    while (tag == TAG_ARCS && from.at + 8 <= next) {
      uint64_t count = word(&from), sum = word(&to);
      count |= (uint64_t)word(&from) << 32;
      sum = (sum | (uint64_t)word(&to) << 32) + count;
      is_entered |= count != 0;
      to.at -= 8;
      put_word(&to, sum);
      put_word(&to, sum >> 32);
    }
    for (uint32_t at = object->first_function; is_entered && at < object->first_function + object->functions; at++) {
      if (state->ident[at] == ident) bits[at / 8] |= 1 << at % 8, is_entered = 0;
    }
    from.at = next;
    to.at = next_sum;
  }
  /* A file that was cut off cannot stand for the others. */
  if (is_first && from.at >= from.end && from.at <= from.end + 4 && to.at - sums > 16) {
    object->sums_at = state->used;
    state->used += object->sums_size = to.at - sums + 4;
  } else if (is_first) {
    memset(sums, 0, to.at - sums);
  }
}

/* Locked until the descriptor is closed. NULL where nothing is being recorded. */
static struct state *open_state(int flags, int *descriptor) {
  *descriptor = open(STATE, O_RDWR | O_CLOEXEC | flags, 0644);
  if (*descriptor < 0) return NULL;
  while (flock(*descriptor, LOCK_EX) != 0 && errno == EINTR) continue;
  if (flags && ftruncate(*descriptor, sizeof(struct state)) != 0) fail(STATE);
  struct state *state = mmap(NULL, sizeof *state, PROT_READ | PROT_WRITE, MAP_SHARED, *descriptor, 0);
  return state == MAP_FAILED ? (fail(STATE), NULL) : state;
}

/* Each line is one write, so that those of several processes do not mix. */
static void log_line(const char *kind, int pid, const char *text) {
  char *line;
  int size = asprintf(&line, "%s\t%d\t%s\n", kind, pid, text), log = open(LOG, O_WRONLY | O_APPEND | O_CLOEXEC);
  if (size < 0 || (log >= 0 && write(log, line, size) != size)) fail(LOG);
  if (log >= 0) close(log);
  free(line);
}

/* Takes in the counters of every process that has gone. */
static void sweep(struct state *state) {
  static unsigned char bits[MAX_FUNCTIONS / 8];
  static char hex[MAX_FUNCTIONS / 4 + 1];
  size_t size = (state->functions + 7) / 8;
  DIR *processes = opendir(PROCESSES);
  for (struct dirent *process; processes && (process = readdir(processes));) {
    int pid = atoi(process->d_name);
    if (pid <= 0 || kill(pid, 0) == 0) continue;
    DIR *files = fdopendir(openat(dirfd(processes), process->d_name, O_RDONLY | O_DIRECTORY));
    if (!files) continue;
    memset(bits, 0, size);
    for (struct dirent *file; (file = readdir(files));) {
      if (file->d_name[0] == '.') continue;
      add_counters(state, dirfd(files), file->d_name, bits);
      unlinkat(dirfd(files), file->d_name, 0);
    }
    closedir(files);
    unlinkat(dirfd(processes), process->d_name, AT_REMOVEDIR);
    for (size_t i = 0; i < size * 2; i++) hex[i] = "0123456789abcdef"[bits[i / 2] >> (i % 2 ? 0 : 4) & 15];
    log_line("RAN", pid, hex);
  }
  if (processes) closedir(processes);
}
