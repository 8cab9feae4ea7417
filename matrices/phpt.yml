# yaml-language-server: $schema=../schema.json
# A PHP project whose tests are .phpt files, as in PEAR and Horde.
matrix:
  arch: [amd64, i386]
extensions: [bundled]
suites:
  phpt: { phpt: . }
