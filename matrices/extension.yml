# yaml-language-server: $schema=../schema.json
# A C extension, from its folder. The debug build finds leaks, and both find what only 32 bits break.
matrix:
  arch: [amd64, i386]
  build: [default, debug-zts]
extension:
  path: .
  # Once copied into your project, it can say more:
  # configure: [--with-yaml]
  # packages: [libyaml-dev]
  # needs: [session, igbinary]
