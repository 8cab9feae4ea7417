// Where things are inside our containers. The scripts in images/ use the same paths.

/** The compiled tree, which is part of the image. Coverage counters are written here. */
export const BUILD_DIR = '/build';
/** The copy that tests run in, on tmpfs. */
export const TEST_DIR = '/php';
/** The shared modules that tests can load, whatever their PHP's origin. */
export const MODULES_DIR = `${TEST_DIR}/modules`;
export const SCRIPTS_DIR = '/opt/phpmatrix';
export const COMPILER_CACHE_DIR = '/ccache';
/** The folder of the extension or project under test, in both of the trees. */
export const PROJECT = 'project';
export const PROJECT_DIR = `${TEST_DIR}/${PROJECT}`;
