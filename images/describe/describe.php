<?php
// The part of describe.sh that only PHP knows. It can rely on no optional extension.

// conda pads the paths in a binary with zeros.
$folder = rtrim((string) ini_get('extension_dir'), "/\0");
echo "\nversion\t", PHP_VERSION, "\nextensionFolder\t$folder\n";
echo "elf\t", bin2hex((string) file_get_contents(PHP_BINARY, false, null, 0, 20)), "\n";

$files = array_merge([php_ini_loaded_file()], array_map('trim', explode(',', (string) php_ini_scanned_files())));
foreach (array_filter($files) as $file) {
    preg_match_all('/^\s*((?:zend_)?extension)\s*=\s*["\']?([^"\'\s;]+)/m', (string) file_get_contents($file), $lines, PREG_SET_ORDER);
    foreach ($lines as [, $loader, $name]) {
        $paths = array_filter([$name[0] === '/' ? $name : "$folder/$name", "$folder/$name.so"], 'is_file');
        if ($paths) {
            echo "loads\t$loader ", reset($paths), "\n";
        }
    }
}
foreach (glob("$folder/*.so") ?: [] as $path) {
    echo "module\t$path\n";
}
