/** Settings that keep a test away from the real release site, repository and registry. Nothing listens on port 1. */
export const OFFLINE = {
  PHPMATRIX_RELEASES_URL: 'http://127.0.0.1:1',
  PHPMATRIX_GIT_URL: 'http://127.0.0.1:1/php-src.git',
  PHPMATRIX_PECL_URL: 'http://127.0.0.1:1',
  PHPMATRIX_PHP_IMAGE: '127.0.0.1:1/php',
};
