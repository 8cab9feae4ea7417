# yaml-language-server: $schema=../schema.json
# A Composer project with PHPUnit, on 32-bit, 64-bit and big-endian. The versions come from its composer.json.
matrix:
  arch: [amd64, i386, s390x]
suites:
  phpunit: { framework: phpunit }
# Once copied into your project, it can say more:
#   examples: { command: php examples/run.php --tap, tap: stdout }
