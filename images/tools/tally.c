/*
 * Starts and ends the recording that tally.h describes.
 *   tally list               for each .gcno file on stdin, prints its functions: object, source, name, first and last line
 *   tally index              the same, and begins to record
 *   tally redirect FILE...   has these binaries write their counters to a folder for each process
 *   tally finish             writes the sums where gcov looks for them
 */
#define _GNU_SOURCE
#include "tally.h"

static const char *string(struct reader *from) {
  long size = length(from);
  const char *text = size > 0 && size <= from->end - from->at ? (char *)from->at : "";
  from->at += size > 0 ? size : 0;
  return text;
}

static void list_functions(struct state *state, const char *path) {
  struct reader from;
  int stem = strlen(path) - strlen(".gcno");
  open_gcov(AT_FDCWD, path, &from);
  if (from.gcc < 9 || from.gcc > 99) errno = ENOTSUP, fail(path);
  string(&from);
  word(&from);
  struct object *object = state ? &state->object[state->objects] : NULL;
  if (object) {
    if (++state->objects == MAX_OBJECTS || stem >= (int)sizeof object->stem) errno = E2BIG, fail(path);
    memcpy(object->stem, path, stem);
    object->first_function = state->functions;
  }
  for (uint32_t tag; (tag = word(&from)) != 0;) {
    long size = length(&from);
    unsigned char *next = from.at + labs(size);
    if (tag == TAG_FUNCTION) {
      uint32_t ident = word(&from);
      from.at += 8;
      const char *name = string(&from), *source = (word(&from), string(&from));
      uint32_t first = word(&from), last = (word(&from), word(&from));
      printf("%.*s\t%s\t%s\t%u\t%u\n", stem, path, source, name, first, last);
      if (object && state->functions + 1 == MAX_FUNCTIONS) errno = E2BIG, fail(path);
      if (object) state->ident[state->functions++] = ident, object->functions++;
    }
    from.at = next;
  }
}

/* gcov puts the process's id in the place of %p. */
static void redirect(struct state *state, const char *path) {
  struct stat about;
  int from = open(path, O_RDONLY), found = 0;
  if (from < 0 || fstat(from, &about) != 0) return;
  char *file = mmap(NULL, about.st_size, PROT_READ | PROT_WRITE, MAP_PRIVATE, from, 0), *end = file + about.st_size;
  if (file == MAP_FAILED) fail(path);
  for (char *at = file; (at = memmem(at, end - at, "/build/", strlen("/build/"))); at++) {
    size_t size = strnlen(at, end - at), stem = size - strlen(".gcda");
    if (size <= strlen("/build/.gcda") || memcmp(at + stem, ".gcda", strlen(".gcda")) != 0) continue;
    for (uint32_t i = 0; i < state->objects; i++) {
      if (strlen(state->object[i].stem) != stem || memcmp(state->object[i].stem, at, stem) != 0) continue;
      if (snprintf(at, size + 1, PROCESSES "/%%p/%u", i) > (int)size) errno = ENAMETOOLONG, fail(state->object[i].stem);
      found = 1;
    }
  }
  if (!found) return;
  unlink(path);
  FILE *to = fdopen(open(path, O_WRONLY | O_CREAT | O_EXCL, 0755), "w");
  if (!to || fwrite(file, about.st_size, 1, to) != 1 || fclose(to) != 0) fail(path);
}

static void write_sums(struct state *state, struct object *object) {
  char *path;
  if (asprintf(&path, "%s.gcda", object->stem) < 0) fail("asprintf");
  FILE *to = fopen(path, "w");
  if (!to || fwrite(state->sums + object->sums_at, object->sums_size, 1, to) != 1 || fclose(to) != 0) fail(path);
}

int main(int argc, char **argv) {
  const char *command = argc > 1 ? argv[1] : "";
  int begins = strcmp(command, "index") == 0, only_lists = strcmp(command, "list") == 0, descriptor;
  struct state *state = only_lists ? NULL : open_state(begins ? O_CREAT | O_TRUNC : 0, &descriptor);
  if (!state && !only_lists) fail(STATE);
  if (begins && (mkdir(PROCESSES, 0777) != 0 || creat(LOG, 0644) < 0)) fail(PROCESSES);
  char *line = NULL;
  size_t room = 0;
  while ((begins || only_lists) && getline(&line, &room, stdin) > 0) list_functions(state, strtok(line, "\n"));
  for (int i = 2; strcmp(command, "redirect") == 0 && i < argc; i++) redirect(state, argv[i]);
  if (strcmp(command, "finish") != 0) return 0;
  sweep(state);
  for (uint32_t i = 0; i < state->objects; i++) {
    if (state->object[i].sums_size) write_sums(state, &state->object[i]);
  }
  return 0;
}
