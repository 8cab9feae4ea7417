<?php
// Prints what this binary is, as "name<tab>value" lines. It can rely on no optional extension, not even json.

$maps = (string) @file_get_contents('/proc/self/maps');
// An emulator lies to its guest about /proc/self/exe, but not to another process that asks.
$executable = trim((string) shell_exec('readlink /proc/' . getmypid() . '/exe'));
$valgrind = strpos($maps, 'vgpreload_memcheck') !== false;
if (is_file(ini_get('extension_dir') . '/dl_test.so')) {
    dl('dl_test');
}
ob_start();
phpinfo(INFO_GENERAL);
$info = ob_get_clean();
$sapis = ['cli' => 'php', 'cgi' => 'php-cgi', 'fpm' => 'php-fpm', 'phpdbg' => 'phpdbg'];
$opcache = function_exists('opcache_get_status') ? @opcache_get_status(false) : false;
// Without large-file support, a file of over 2 GB cannot even be asked for its size. This one takes no room.
$large = trim((string) shell_exec('f=$(mktemp) && truncate -s 3G "$f" && echo "$f"'));
$largeFiles = $large === '' || @is_file($large);
shell_exec('rm -f ' . escapeshellarg($large));

$facts = [
    'version' => PHP_VERSION,
    'intSize' => PHP_INT_SIZE,
    'endian' => pack('S', 1) === "\x01\x00" ? 'little' : 'big',
    'largeFiles' => (int) $largeFiles,
    'zts' => (int) PHP_ZTS,
    'debug' => (int) PHP_DEBUG,
    // Before 2.34, the file behind glibc's libc.so.6 has the version in its name.
    'libc' => strpos($maps, 'musl') !== false ? 'musl' : (preg_match('~/libc(\.so\.6|-2\.[\d.]+so)~', $maps) ? 'glibc' : 'unknown'),
    'emulated' => (int) ($executable !== PHP_BINARY && !$valgrind),
    'extensions' => str_replace(['zend opcache', 'zend-test'], ['opcache', 'zend_test'], strtolower(implode(',', get_loaded_extensions()))),
    'opcache' => (int) (!empty($opcache['opcache_enabled']) || !empty($opcache['file_cache_only'])),
    'jit' => (int) !empty($opcache['jit']['on']),
    'jitKind' => empty($opcache['jit']['on']) ? '' : ([0 => 'function', 5 => 'tracing'][$opcache['jit']['kind']] ?? 'other'),
    'fileCache' => (int) (isset($opcache['file_cache']) && glob("$opcache[file_cache]/*" . __FILE__ . '.bin')),
    'fileCacheOnly' => (int) !empty($opcache['file_cache_only']),
    'observer' => (int) ini_get('zend_test.observer.enabled'),
    'valgrind' => (int) $valgrind,
    'werror' => (int) (strpos($info, "'--enable-werror'") !== false),
    'sapis' => implode(',', array_keys(array_filter($sapis, fn($name) => is_executable("/opt/phpmatrix/bin/$name")))),
];
foreach ($facts as $name => $value) {
    echo "\n$name\t$value\n";
}
