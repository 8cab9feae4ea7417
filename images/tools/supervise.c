/*
 * Stands between run-tests.php and the PHP under test, to give each script limits that the runner lacks:
 * its own timeout only notices silence, and it reads any amount of output into memory.
 *
 * SUPERVISED/some/path/php runs /some/path/php, and likewise for the other binaries. What is not a test's
 * script is a probe, and runs the copy in UNCOUNTED, which leaves no coverage. Descriptor 3 gets
 *   START <tab> test
 *   END <tab> milliseconds <tab> exit|signal|fault|timeout|output|processes <tab> number <tab> test
 *   REPORT <tab> sanitizer|leak <tab> test    before END, where the output has such a report
 *   CLEAN <tab> output <tab> test             before END, where a clean-up prints
 * SUPERVISED/bin/valgrind does the same for the PHP among its arguments, and runs that under the real valgrind.
 * If PHPMATRIX_WRAPPER names a program, that runs each script's command in place of running it directly.
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "tally.h"

#define SUPERVISED "/opt/phpmatrix/supervised"
#define UNCOUNTED "/opt/phpmatrix/uncounted"
#define MODULES "/php/modules/"
#define VALGRIND "/usr/bin/valgrind"
#define KILLED "/opt/phpmatrix/killed"
#define RECORDS 3
/* Of a killed script's output, only this much is passed on: the runner's diff is slow on long texts. */
#define KEPT_BYTES 8192
/* A quarter of the container's, so that a script that forks without end is stopped before others cannot fork. */
#define MAX_PROCESSES 1000
#define LISTED_PROCESSES 8192
/* A shell that outlasts this is not the runner's, and may itself be waiting for the output to end. */
#define SHELL_EXIT_MS 30000

static volatile sig_atomic_t ticked;

static void tick(int signal) { ticked = signal; }

static long setting(const char *name) {
  const char *value = getenv(name);
  if (!value) fail(name);
  return atol(value);
}

static long now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* A copy of text with the first `from` replaced by `to`, or NULL if it has none. */
static char *replaced(const char *text, const char *from, const char *to) {
  const char *at = strstr(text, from);
  char *result;
  if (!at) return NULL;
  if (asprintf(&result, "%.*s%s%s", (int)(at - text), text, to, at + strlen(from)) < 0) fail("asprintf");
  return result;
}

/* The .phpt file that a script with this suffix was made from, or NULL. */
static char *test_of(const char *script, const char *suffix) {
  size_t length = strlen(script), cut = strlen(suffix);
  char *test;
  if (length < cut || strcmp(script + length - cut, suffix) != 0) return NULL;
  if (asprintf(&test, "%.*s.phpt", (int)(length - cut), script) < 0) fail("asprintf");
  return test;
}

/* The test that these arguments belong to, or NULL for one of the runner's own probes. */
static const char *find_test(int argc, char **argv) {
  for (int i = 1; i + 1 < argc; i++) {
    /* A phpdbg test may have no script at all. */
    if (strcmp(argv[i], "-f") == 0) return test_of(argv[i + 1], ".php") ?: "";
  }
  return test_of(argv[argc - 1], ".skip.php") ?: test_of(argv[argc - 1], ".clean.php");
}

/* Leaves the environment that the test would have had under a plain run-tests.php. */
static void clean_environment(void) {
  static const char *const binaries[] = {
      "TEST_PHP_EXECUTABLE",         "TEST_PHP_CGI_EXECUTABLE",         "TEST_PHPDBG_EXECUTABLE",
      "TEST_PHP_EXECUTABLE_ESCAPED", "TEST_PHP_CGI_EXECUTABLE_ESCAPED", "TEST_PHPDBG_EXECUTABLE_ESCAPED",
  };
  for (size_t i = 0; i < sizeof binaries / sizeof *binaries; i++) {
    const char *real = replaced(getenv(binaries[i]) ?: "", SUPERVISED, "");
    if (real) setenv(binaries[i], real, 1);
  }
  /* The runner blanks TZ, so a mode's value travels under another name. A test's own value wins. */
  if (getenv("PHPMATRIX_TZ") && !*(getenv("TZ") ?: "")) setenv("TZ", getenv("PHPMATRIX_TZ"), 1);
  unsetenv("PHPMATRIX_TZ");
  unsetenv("PHPMATRIX_WRAPPER");
  unsetenv("PHPMATRIX_TIMEOUT");
  unsetenv("PHPMATRIX_OUTPUT_LIMIT");
}

static char **prepended(char *first, char **rest) {
  size_t count = 0;
  while (rest[count]) count++;
  char **all = calloc(count + 2, sizeof *all);
  if (!all) fail("calloc");
  all[0] = first;
  memcpy(all + 1, rest, count * sizeof *all);
  return all;
}

static int same_file(int a, int b) {
  struct stat first, second;
  return fstat(a, &first) == 0 && fstat(b, &second) == 0 && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

/* Debian 11 has no closefrom(). */
static void close_inherited(void) {
  DIR *open = opendir("/proc/self/fd");
  for (struct dirent *entry; open && (entry = readdir(open));) {
    int descriptor = atoi(entry->d_name);
    if (descriptor > 2 && descriptor != dirfd(open)) close(descriptor);
  }
}

/* Starts PHP in a process group of its own, but not as its leader, which would break posix_setsid(). */
static pid_t start(char **argv, int output[2]) {
  pid_t home = getpgrp();
  setpgid(0, 0);
  pid_t child = fork();
  if (child < 0) fail("fork");
  if (child == 0) {
    if (same_file(1, 2)) dup2(output[1], 2);
    dup2(output[1], 1);
    close_inherited();
    char *wrapper = getenv("PHPMATRIX_WRAPPER");
    if (wrapper) argv = prepended(strdup(wrapper), argv);
    clean_environment();
    execv(argv[0], argv);
    fail(argv[0]);
  }
  setpgid(0, home);
  close(output[1]);
  close(0);
  return child;
}

/* "pid (name) state parent ...", or nothing if the process is gone. It lasts until the next call. */
static const char *stat_of(pid_t pid) {
  static char text[512];
  snprintf(text, sizeof text, "/proc/%d/stat", pid);
  FILE *stat = fopen(text, "r");
  if (!stat) return "";
  text[fread(text, 1, sizeof text - 1, stat)] = 0;
  fclose(stat);
  return text;
}

static pid_t parent_of(pid_t pid) {
  const char *name_end = strrchr(stat_of(pid), ')');
  return name_end && strlen(name_end) > 4 ? atoi(name_end + 4) : 0;
}

/* Only the children that a process has waited for count towards this figure of their page faults. */
static int has_had_children(pid_t pid) {
  unsigned long faults = 1;
  sscanf(strrchr(stat_of(pid), ')') ?: "", ") %*s %*s %*s %*s %*s %*s %*s %*s %lu", &faults);
  return faults > 0;
}

static void end_tally(pid_t child, const char *how) {
  int descriptor;
  struct state *state = open_state(0, &descriptor);
  if (!state) return;
  sweep(state);
  log_line("END", child, how);
  /* A mapping would keep the lock. */
  flock(descriptor, LOCK_UN);
}

static int is_live_shell(pid_t pid) {
  const char *name = strstr(stat_of(pid), " (sh) ");
  return name && name[strlen(" (sh) ")] != 'Z';
}

/* Counts our descendants. /proc lists a parent before its children, and is read closely only when it is crowded. */
static int has_too_many_processes(void) {
  static pid_t all[LISTED_PROCESSES], own[LISTED_PROCESSES + 1];
  int listed = 0, found = 1;
  DIR *processes = opendir("/proc");
  for (struct dirent *entry; processes && listed < LISTED_PROCESSES && (entry = readdir(processes));) {
    if (atoi(entry->d_name) > 0) all[listed++] = atoi(entry->d_name);
  }
  if (processes) closedir(processes);
  own[0] = getpid();
  for (int i = 0; listed > MAX_PROCESSES && i < listed && found <= MAX_PROCESSES; i++) {
    int is_ours = getpgid(all[i]) == own[0];
    pid_t parent = is_ours ? 0 : parent_of(all[i]);
    for (int j = 0; parent && j < found; j++) is_ours |= own[j] == parent;
    if (is_ours) own[found++] = all[i];
  }
  return found > MAX_PROCESSES;
}

/* The limit that has been passed since the last look, or NULL. */
static const char *passed_limit(long deadline) {
  if (!ticked) return NULL;
  ticked = 0;
  return now_ms() >= deadline ? "timeout" : has_too_many_processes() ? "processes" : NULL;
}

/* Processes that left the group become our children as their parents die. */
static void kill_descendants(void) {
  kill(-getpid(), SIGKILL);
  do {
    DIR *processes = opendir("/proc");
    for (struct dirent *entry; processes && (entry = readdir(processes));) {
      siginfo_t ignored;
      pid_t pid = atoi(entry->d_name);
      if (pid > 0 && waitid(P_PID, pid, &ignored, WEXITED | WNOHANG | WNOWAIT) == 0) kill(pid, SIGKILL);
    }
    if (processes) closedir(processes);
  } while (wait(NULL) > 0 || errno == EINTR);
}

static char *memo_path(const char *test) {
  unsigned long long hash = 14695981039346656037ULL;
  char *path;
  for (; *test; test++) hash = (hash ^ (unsigned char)*test) * 1099511628211ULL;
  if (asprintf(&path, KILLED "/%llx", hash) < 0) fail("asprintf");
  return path;
}

/* The runner retries some failures. One that we killed gets its first output again, not a second timeout. */
static int replay(const char *test) {
  FILE *memo = *test ? fopen(memo_path(test), "r") : NULL;
  if (!memo) return 0;
  for (int byte; (byte = getc(memo)) != EOF;) putchar(byte);
  return 1;
}

static void write_killed(FILE *to, const char *output, size_t size, const char *why) {
  if (!to) return;
  fwrite(output, 1, size < KEPT_BYTES ? size : KEPT_BYTES, to);
  fprintf(to, "\n** killed by phpmatrix: over the %s limit **\n", why);
}

/*
 * The runner asks for its child's exit status once, when the output ends, and misses the crash if there is none yet.
 * That child is us, or the "sh -c" above us. This makes the output end after both have.
 */
static void hold_output_open(void) {
  pid_t parent = getpid(), shell = getppid();
  fflush(NULL);
  if (fork() != 0) return;
  long deadline = now_ms() + SHELL_EXIT_MS;
  while (getppid() == parent || (is_live_shell(shell) && now_ms() < deadline)) usleep(1000);
  _exit(0);
}

static int mentions(const char *test, const char *words) {
  FILE *file = fopen(test, "r");
  char *line = NULL;
  size_t room = 0;
  for (ssize_t size; file && (size = getline(&line, &room, file)) > 0;) {
    if (memmem(line, size, words, strlen(words))) return 1;
  }
  return 0;
}

/* Whether a signal means that PHP broke, unless the test names the line that the runner prints for one. */
static int is_fault(int signal, const char *test) {
  static const int faults[] = {SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGKILL, SIGSEGV};
  int found = 0;
  for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) found |= faults[i] == signal;
  return found && !mentions(test, "Termsig");
}

/* The kind of report that a tool has put into the output, unless the test names it. */
static const char *report_in(const char *output, size_t size, const char *test) {
  static const char *const reports[][2] = {
      {"ERROR: AddressSanitizer", "sanitizer"},  {"WARNING: MemorySanitizer", "sanitizer"},
      {"UndefinedBehaviorSanitizer", "sanitizer"}, {": runtime error: ", "sanitizer"},
      {"ERROR: LeakSanitizer", "leak"},          {" memory leaks detected", "leak"},
  };
  for (size_t i = 0; i < sizeof reports / sizeof *reports; i++) {
    const char *words = reports[i][0];
    for (const char *at = output; (at = memmem(at, output + size - at, words, strlen(words))); at++) {
      /* A line and a column come before a sanitizer's "runtime error". libxslt's has none. */
      if (words[0] == ':' && (at == output || at[-1] < '0' || at[-1] > '9')) continue;
      if (!mentions(test, words)) return reports[i][1];
      break;
    }
  }
  return NULL;
}

/* The runner quotes the test's output where it means the clean-up's. */
static void record_clean_up(const char *output, size_t size, const char *test) {
  char start[400] = {0};
  for (size_t i = 0; i < size && i + 1 < sizeof start; i++) start[i] = (unsigned char)output[i] < ' ' ? ' ' : output[i];
  dprintf(RECORDS, "CLEAN\t%s\t%s\n", start, test);
}

/*
 * A newer runner starts a test that has arguments as "valgrind OPTION... /bin/sh -c 'exec PHP...'", and the shell's
 * leaks would be the test's. This has the shell come first, and start us again with PHP right after the options.
 */
static void put_shell_before_valgrind(int argc, char **argv) {
  if (argc < 4 || strcmp(basename(argv[argc - 3]), "sh") != 0 || strcmp(argv[argc - 2], "-c") != 0) return;
  if (strncmp(argv[argc - 1], "exec ", strlen("exec ")) != 0) return;
  char *shell = argv[argc - 3], *script = replaced(argv[argc - 1], "exec ", "exec " SUPERVISED "/bin/valgrind \"$@\" ");
  argv[argc - 3] = NULL;
  execv(shell, prepended(shell, prepended("-c", prepended(script, argv))));
  fail(shell);
}

int main(int argc, char **argv) {
  const char *test = find_test(argc, argv);
  int php = 0;
  if (strcmp(basename(argv[0]), "valgrind") == 0) {
    put_shell_before_valgrind(argc, argv);
    argv[0] = VALGRIND;
    while (php < argc && strncmp(argv[php], SUPERVISED, strlen(SUPERVISED)) != 0) php++;
    if (php == argc) execv(argv[0], argv), fail(argv[0]);
  }
  argv[php] = replaced(argv[php], SUPERVISED, test ? "" : UNCOUNTED);
  if (!argv[php]) fail("not started from " SUPERVISED);
  /* This goes both ways, because the runner learns the folder of modules from a probe. */
  for (int i = php + 1; i < argc; i++) {
    argv[i] = (test ? replaced(argv[i], UNCOUNTED, "") : replaced(argv[i], "=" MODULES, "=" UNCOUNTED MODULES)) ?: argv[i];
  }
  if (!test) {
    execv(argv[0], argv);
    fail(argv[0]);
  }
  int is_clean_up = test_of(argv[argc - 1], ".clean.php") != NULL;
  if (!is_clean_up && replay(test)) return 1;

  long timeout = setting("PHPMATRIX_TIMEOUT");
  size_t limit = setting("PHPMATRIX_OUTPUT_LIMIT"), size = 0;
  char *output = malloc(limit + 1);
  int pipe_ends[2], status = 0;
  if (!output || pipe(pipe_ends) != 0) fail("supervise");
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  dprintf(RECORDS, "START\t%s\n", test);
  long started = now_ms();
  pid_t child = start(argv, pipe_ends);
  log_line("START", child, test);

  /* Each tick interrupts whichever call is blocking. */
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = tick}, NULL);
  setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 200000, .it_interval.tv_usec = 100000}, NULL);
  const char *passed = NULL;
  for (ssize_t got; !passed && (got = read(pipe_ends[0], output + size, limit + 1 - size)) != 0;) {
    if (got > 0) size += got;
    passed = size > limit ? "output" : passed_limit(started + timeout * 1000);
  }
  siginfo_t ended;
  while (!passed && waitid(P_PID, child, &ended, WEXITED | WNOWAIT) != 0) passed = passed_limit(started + timeout * 1000);
  long elapsed = now_ms() - started;
  int had_children = has_had_children(child);
  if (!passed) waitpid(child, &status, 0);

  if (passed) {
    kill_descendants();
    signal(SIGALRM, SIG_IGN);
    end_tally(child, "unsure");
    int is_late = strcmp(passed, "timeout") == 0;
    long amount = is_late ? timeout : size > limit ? (long)limit : MAX_PROCESSES;
    dprintf(RECORDS, "END\t%ld\t%s\t%ld\t%s\n", elapsed, passed, amount, test);
    write_killed(fopen(memo_path(test), "w"), output, size, is_late ? "time" : passed);
    write_killed(stdout, output, size, is_late ? "time" : passed);
    return 1;
  }
  signal(SIGALRM, SIG_IGN);
  int crashed = WIFSIGNALED(status), number = crashed ? WTERMSIG(status) : WEXITSTATUS(status);
  /* What it has left behind is our child by now, and may never write its counters. */
  end_tally(child, crashed || waitpid(-1, NULL, WNOHANG) >= 0 ? "unsure" : had_children ? "children" : "alone");
  const char *how = !crashed ? "exit" : is_fault(number, test) ? "fault" : "signal";
  const char *report = report_in(output, size, test);
  if (report) dprintf(RECORDS, "REPORT\t%s\t%s\n", report, test);
  if (is_clean_up && size > 0) record_clean_up(output, size, test);
  dprintf(RECORDS, "END\t%ld\t%s\t%d\t%s\n", elapsed, how, number, test);
  fwrite(output, 1, size, stdout);
  if (crashed) hold_output_open();
  return crashed ? 128 + number : number;
}
