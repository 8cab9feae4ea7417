<?php
// Has atoum write JUnit XML beside its usual report. Its namespace changed in version 4.

$namespace = class_exists('atoum\atoum\runner') ? 'atoum\atoum' : 'mageekguy\atoum';
$reportClass = "$namespace\\reports\\asynchronous\\xunit";
$writerClass = "$namespace\\writers\\file";

if (!$runner->hasReports()) {
    $script->addDefaultReport();
}
$report = new $reportClass();
$report->addWriter(new $writerClass('/opt/phpmatrix/results.xml'));
$runner->addReport($report);
