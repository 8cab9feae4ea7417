<?php
// Runs before each script of a suite that is measured, and leaves pcov's counts for coverage-report.php.

if (function_exists('pcov\start')) {
    pcov\start();
    // The second function comes after all those that the script registers.
    register_shutdown_function(static function (): void {
        register_shutdown_function(static function (): void {
            pcov\stop();
            @file_put_contents('/opt/phpmatrix/' . uniqid('counts-' . getmypid(), true), serialize(pcov\collect()));
        });
    });
}
