/*
 * Copies a binary so that it writes its coverage counters to a folder that nobody reads. One that has none is only linked.
 * /dev/null will not do: gcov locks each file, and a rootless engine shares that one with the whole machine.
 * GCOV_PREFIX cannot do that, because the CLI empties its environment before it exits.
 * Usage: uncount FROM TO
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define START "/build/"
#define END ".gcda"
#define DISCARDED "/php/.u/"

static void fail(const char *what) {
  perror(what);
  exit(1);
}

int main(int argc, char **argv) {
  struct stat about;
  int from = argc == 3 ? open(argv[1], O_RDONLY) : -1, found = 0;
  if (from < 0 || fstat(from, &about) != 0) fail("uncount");
  char *file = mmap(NULL, about.st_size, PROT_READ | PROT_WRITE, MAP_PRIVATE, from, 0), *end = file + about.st_size;
  if (file == MAP_FAILED) fail(argv[1]);

  for (char *at = file; (at = memmem(at, end - at, START, strlen(START)));) {
    size_t length = strnlen(at, end - at);
    if (length > strlen(START END) && memcmp(at + length - strlen(END), END, strlen(END)) == 0) {
      unsigned long long hash = 14695981039346656037ULL;
      for (size_t i = 0; i < length; i++) hash = (hash ^ (unsigned char)at[i]) * 1099511628211ULL;
      snprintf(at, length + 1, DISCARDED "%016llx", hash * 0x9e3779b97f4a7c15ULL);
      found = 1;
    }
    at += length;
  }

  unlink(argv[2]);
  if (!found) return symlink(argv[1], argv[2]) == 0 ? 0 : (fail(argv[2]), 1);
  FILE *to = fdopen(open(argv[2], O_WRONLY | O_CREAT | O_EXCL, 0755), "w");
  if (!to || fwrite(file, about.st_size, 1, to) != 1 || fclose(to) != 0) fail(argv[2]);
  return 0;
}
