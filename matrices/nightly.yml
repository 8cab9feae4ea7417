# yaml-language-server: $schema=../schema.json
# The Linux jobs of php-src's nightly workflow, on master. Each cell runs the whole suite, so choose some with --cell.
matrix:
  php: git:master
  arch: [amd64, i386]
  build: [release, zts-release, debug, debug-zts]
  mode: [plain, opcache, jit, jit-function]
  include:
    - { arch: amd64, build: debug-zts-asan-ubsan, mode: plain }
    - { arch: amd64, build: debug-zts-asan-ubsan, mode: opcache }
    - { arch: amd64, build: debug-zts-asan-ubsan, mode: jit }
    - { arch: amd64, build: debug-zts-variation, mode: plain }
    - { arch: amd64, build: debug-zts-variation, mode: jit }
    - { arch: amd64, build: debug, mode: repeat }
    - { arch: amd64, build: debug, mode: file-cache }
    # php-src runs these two under sanitizers, which Debian's musl and emulation rule out.
    - { arch: amd64, build: debug-zts-musl-bare, mode: jit }
    - { arch: ppc64le, build: debug-zts-ubsan, mode: plain }
extensions: common
services: [mysql, postgres]
builds:
  variation:
    cflags: [-DZEND_RC_DEBUG=1, -DPROFITABILITY_CHECKS=0, -DZEND_VERIFY_FUNC_INFO=1, -DZEND_VERIFY_TYPE_INFERENCE]
  bare:
    extensions: bundled
