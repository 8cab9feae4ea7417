# yaml-language-server: $schema=../schema.json
# Both integer sizes and both byte orders, on the tests that depend on them most.
# It tests the checkout that you are in, and PHP 8.2 anywhere else.
matrix:
  arch: [amd64, i386, arm64, armhf, ppc64le, s390x]
extensions: json
tests: [ext/date, ext/hash, ext/json, ext/standard/tests/math]
