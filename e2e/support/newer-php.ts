import { commitAll, git, tempFolder, writeFiles } from '../../src/testing/folders.js';
import { phpt } from './cli.js';
import { edit, realRepository } from './php-source.js';

const FRESH = {
  'fresh.words': 'made from a root file\n',
  '.generators/quote.sh': 'sed "s/.*/\\"&\\"/" "$1"\n',
  'ext/fresh/config.m4': `PHP_ARG_ENABLE([fresh], [whether to enable fresh], [])
AS_VAR_IF([PHP_FRESH], [no],, [
  PHP_NEW_EXTENSION([fresh], [fresh.c vendor/sum.c], [$ext_shared])
  PHP_ADD_BUILD_DIR([$ext_builddir/vendor])
  PHP_ADD_EXTENSION_DEP(fresh, ctype)
  PHP_ADD_MAKEFILE_FRAGMENT
])
`,
  'ext/fresh/Makefile.frag': `$(builddir)/fresh.lo: $(builddir)/words.h
$(builddir)/words.h: $(top_srcdir)/fresh.words $(top_srcdir)/.generators/quote.sh
\tsh $(top_srcdir)/.generators/quote.sh $(top_srcdir)/fresh.words > $@
`,
  'ext/fresh/php_fresh.h':
    'extern zend_module_entry fresh_module_entry;\n#define phpext_fresh_ptr &fresh_module_entry\n',
  'ext/fresh/vendor/sum.c': 'int fresh_sum(int a, int b)\n{\n\treturn a + b;\n}\n',
  'ext/fresh/fresh.c': `#include "php.h"
ZEND_BEGIN_ARG_INFO(arginfo_none, 0)
ZEND_END_ARG_INFO()
PHP_FUNCTION(fresh_words)
{
\tconst char *words =
#include "words.h"
\t;
\tRETURN_STRING(words);
}
static const zend_function_entry functions[] = {
\tPHP_FE(fresh_words, arginfo_none)
\tPHP_FE_END
};
zend_module_entry fresh_module_entry = {
\tSTANDARD_MODULE_HEADER, "fresh", functions, NULL, NULL, NULL, NULL, NULL, "1", STANDARD_MODULE_PROPERTIES
};
`,
  'ext/fresh/tests/words.phpt': phpt('echo fresh_words();', 'made from a root file', '--EXTENSIONS--\nfresh\nctype\n'),
  'ext/fresh/tests/own_jit.phpt': phpt(
    "var_dump(opcache_get_status()['jit']['on']);",
    'bool(true)',
    '--INI--\nopcache.jit=tracing\n',
  ),
  'ext/fresh/tests/wants.phpt': phpt('', '', '--EXTENSIONS--\ngmp\n'),
};

/** A checkout of PHP 8.2 with a change of each kind that later versions have brought. */
export async function newerPhp(): Promise<string> {
  const root = tempFolder();
  git(root, 'clone', '--quiet', '--shared', await realRepository(), '.');
  // A build without optimisation is quick to compile.
  writeFiles(root, { ...FRESH, 'phpmatrix.yml': 'matrix: { build: quick }\nbuilds: { quick: { cflags: -O0 -g1 } }' });
  edit(root, 'build/Makefile.gcov', 'lcov: lcov-html', "GCOVR_EXCLUDES += 'ext/fresh/vendor/.*'\n\nlcov: lcov-html");
  // The JIT is off through its own setting, and its buffer has a size.
  edit(root, 'ext/opcache/zend_accelerator_module.c', ', "tracing",', ', "disable",');
  edit(root, 'ext/opcache/jit/zend_jit.h', 'BUFFER_SIZE  "0"', 'BUFFER_SIZE  "64M"');
  commitAll(root);
  return root;
}
