<?php
// Takes the place of a project's bootstrap script: has PHPUnit report to phpmatrix, and then runs that script.
// A test in a process of its own comes through here too, and only gets the script.

if (getenv('PHPMATRIX_RECORDS')) {
    require_once __DIR__ . '/phpunit-records.php';
    PhpMatrix\Records::begin();
}
if (getenv('PHPMATRIX_AUTOLOAD') && is_file(getenv('PHPMATRIX_AUTOLOAD'))) {
    require_once getenv('PHPMATRIX_AUTOLOAD');
}
if (getenv('PHPMATRIX_BOOTSTRAP')) {
    require_once getenv('PHPMATRIX_BOOTSTRAP');
}
