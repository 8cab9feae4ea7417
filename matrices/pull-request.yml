# yaml-language-server: $schema=../schema.json
# What to run before opening a pull request: 64-bit and 32-bit, plain and with assertions and threads.
# It tests the checkout that you are in. Name tests to run fewer than all.
matrix:
  arch: [amd64, i386]
  build: [default, debug-zts]
extensions: bundled
