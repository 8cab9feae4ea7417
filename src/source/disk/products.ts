const ANYWHERE =
  /(^|\/)(\.git|\.phpmatrix|\.libs|autom4te\.cache|\.[_#][^/]*|#[^/]*#|\.DS_Store)(\/|$)|\.(gcda|gcno|sw[op])$|~$/;
const OUTSIDE_TESTS = /\.(o|lo|loT|la|a|so|dep|orig|rej)$/;
const BY_PATH = new RegExp(
  `^(${[
    'Makefile(\\.objects|\\.fragments)?|libtool|config\\.(log|status|nice|cache)|confdefs\\.h|conftest.*',
    '(include|libs|modules|lcov_html|gcovr_html)/.*',
    'main/(php_config\\.h|build-defs\\.h|internal_functions(_cli)?\\.c)|Zend/zend_config\\.h',
    'ext/phar/phar\\.(php|phar)',
    'ext/opcache/(minilua|jit/zend_jit_(x86|arm64)\\.c|jit/ir/(minilua|gen_ir_fold_hash|ir_fold_hash\\.h|ir_emit_(x86|aarch64)\\.h))',
    'sapi/(cli/php|cgi/php-cgi|fpm/php-fpm|phpdbg/phpdbg)|scripts/(phpize|php-config)',
  ].join('|')})$`,
);

/** What configure, make, git and editors leave in a tree. None of it may reach a build for another platform. */
export function isBuildProduct(path: string): boolean {
  return ANYWHERE.test(path) || BY_PATH.test(path) || (OUTSIDE_TESTS.test(path) && !/(^|\/)tests\//.test(path));
}

/** What git, editors and profilers leave in any folder. */
export function isLitter(path: string): boolean {
  return ANYWHERE.test(path);
}

/** What phpize, configure and make leave, by the path from an extension's folder. A library may be vendored as a binary. */
export function isPhpizeProduct(path: string): boolean {
  const generated =
    /^(Makefile(\.objects|\.fragments)?|libtool|configure(\.ac)?|config\.(h|h\.in|log|status|nice|cache)|run-tests\.php|tmp-php\.ini)$/;
  return (
    generated.test(path) ||
    /^modules\/[^/]*\.(so|la)$/.test(path) ||
    (/\.(o|lo|loT|la|dep)$/.test(path) && !/(^|\/)tests\//.test(path))
  );
}
