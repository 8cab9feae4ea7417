# yaml-language-server: $schema=../schema.json
# The Linux jobs of php-src's workflows, on master. docs/upstream-jobs.md says what cannot be the same here.
# Each cell runs the whole suite, so choose some with --cell.
matrix:
  php: git:master
  # LINUX_X64_* and LINUX_X32_*, and with them COVERAGE.
  arch: [amd64, i386]
  build: [release, zts-release, debug, debug-zts]
  mode: [plain, opcache, jit, jit-function]
  include:
    # LINUX_X64_ASAN_DEBUG_ZTS
    - { arch: amd64, build: debug-zts-asan-ubsan, mode: plain }
    - { arch: amd64, build: debug-zts-asan-ubsan, mode: opcache }
    - { arch: amd64, build: debug-zts-asan-ubsan, mode: jit }
    # LINUX_X64_VARIATION_DEBUG_ZTS
    - { arch: amd64, build: debug-zts-variation, mode: observer }
    - { arch: amd64, build: debug-zts-variation, mode: opcache-observer }
    - { arch: amd64, build: debug-zts-variation, mode: jit-observer }
    - { arch: amd64, build: debug-zts-variation, mode: jit-function-observer }
    # The same build unobserved, since observers turn some optimisations off.
    - { arch: amd64, build: debug-zts-variation, mode: plain }
    - { arch: amd64, build: debug-zts-variation, mode: jit }
    # LINUX_X64_REPEAT_DEBUG_NTS
    - { arch: amd64, build: debug, mode: repeat }
    - { arch: amd64, build: debug, mode: opcache-repeat }
    - { arch: amd64, build: debug, mode: jit-repeat }
    - { arch: amd64, build: debug, mode: jit-function-repeat }
    # OPCACHE_VARIATION
    - { arch: amd64, build: debug, mode: file-cache }
    - { arch: amd64, build: debug, mode: file-cache-only }
    # MSAN
    - { arch: amd64, build: debug-zts-msan-unlinked, mode: plain }
    - { arch: amd64, build: debug-zts-msan-unlinked, mode: opcache }
    # ALPINE_X64_ASAN_DEBUG_ZTS
    - { arch: amd64, build: debug-zts-musl-bare, mode: jit }
    # LINUX_PPC64_ASAN_DEBUG_ZTS is big-endian. One cell has its byte order, and one its processor.
    - { arch: s390x, build: debug-zts-ubsan, mode: plain }
    - { arch: ppc64le, build: debug-zts-ubsan, mode: plain }
    # ARM
    - { arch: arm64, build: debug-zts, mode: jit-observer-repeat }
    # php-src has -Werror in every job. In cells of its own, a warning costs no other cell its results.
    - { arch: amd64, build: werror-release, mode: plain }
    - { arch: i386, build: debug-zts-werror, mode: plain }
extensions: common
services: [mysql, postgres]
builds:
  bare:
    extensions: bundled
  unlinked:
    extensions: [bundled, dl_test, fpm, mbstring, mysqli, pdo_mysql, phpdbg]
