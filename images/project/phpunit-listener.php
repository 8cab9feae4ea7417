<?php
// Follows PHPUnit 8 and 9 as a listener.

namespace PhpMatrix;

use PHPUnit\Framework;
use PHPUnit\TextUI\Command;
use PHPUnit\Util\Filter;

final class Listener implements Framework\TestListener
{
    private Records $records;
    private int $depth = 0;

    /** The command line has no switch for a listener, so it is handed to the command that is loading us. */
    public static function register(Records $records): bool
    {
        $listener = new self();
        $listener->records = $records;
        foreach (debug_backtrace() as $call) {
            if (($call['object'] ?? null) instanceof Command) {
                \Closure::bind(fn() => $this->arguments['listeners'][] = $listener, $call['object'], Command::class)();
                return true;
            }
        }
        return false;
    }

    public function startTestSuite(Framework\TestSuite $suite): void
    {
        if ($this->depth++ === 0) {
            $this->records->list($this->casesOf($suite));
        }
        if (class_exists($suite->getName(), false)) {
            $this->records->write('enter', $suite->getName());
        }
    }

    public function endTestSuite(Framework\TestSuite $suite): void
    {
        if (--$this->depth === 0) {
            $this->records->write('finished');
        }
    }

    public function startTest(Framework\Test $test): void
    {
        if ($test instanceof Framework\TestCase && !self::isStandIn($test)) {
            $method = method_exists($test, $test->getName(false)) ? new \ReflectionMethod($test, $test->getName(false)) : null;
            $this->records->start(get_class($test), $test->getName(), $method ? $method->getStartLine() : null);
        } elseif ($test instanceof \PHPUnit\Runner\PhptTestCase) {
            $this->records->start('', $test->getName(), null);
        }
    }

    public function endTest(Framework\Test $test, float $time): void
    {
        if ($test instanceof Framework\TestCase && $test->hasOutput()) {
            $this->records->note('output', $test->getActualOutput());
        }
        $this->records->end();
    }

    public function addError(Framework\Test $test, \Throwable $error, float $time): void
    {
        $this->records->note('failed', self::describe($error));
    }

    public function addFailure(Framework\Test $test, Framework\AssertionFailedError $error, float $time): void
    {
        $this->records->note('failed', self::describe($error));
    }

    public function addWarning(Framework\Test $test, Framework\Warning $error, float $time): void
    {
        $this->records->note('warning', self::describe($error));
    }

    public function addRiskyTest(Framework\Test $test, \Throwable $error, float $time): void
    {
        $this->records->note('risky', $error->getMessage());
    }

    public function addIncompleteTest(Framework\Test $test, \Throwable $error, float $time): void
    {
        $this->records->note('incomplete', $error->getMessage());
    }

    public function addSkippedTest(Framework\Test $test, \Throwable $error, float $time): void
    {
        $this->records->note('skipped', $error->getMessage());
    }

    private function casesOf(Framework\TestSuite $suite): iterable
    {
        foreach ($suite as $test) {
            if ($test instanceof Framework\TestSuite) {
                yield from $this->casesOf($test);
            } elseif (self::isStandIn($test)) {
                $kinds = ['ErrorTestCase' => 'failed', 'WarningTestCase' => 'warning', 'IncompleteTestCase' => 'incomplete'];
                [$class, $name] = explode('::', $suite->getName(), 2) + [1 => '(suite)'];
                $this->records->write('extra', $class, $name, $kinds[substr(get_class($test), 18)] ?? 'skipped', $test->getMessage());
            } elseif ($test instanceof Framework\TestCase) {
                yield [get_class($test), (new \ReflectionClass($test))->getFileName(), $test->getName()];
            } elseif ($test instanceof \PHPUnit\Runner\PhptTestCase) {
                yield ['', $test->getName(), $test->getName()];
            }
        }
    }

    /** PHPUnit makes one in place of the cases that it could not make, as when a data provider throws. */
    private static function isStandIn(Framework\Test $test): bool
    {
        return strpos(get_class($test), 'PHPUnit\Framework\\') === 0 && method_exists($test, 'getMessage');
    }

    private static function describe(\Throwable $error): string
    {
        return rtrim(Framework\TestFailure::exceptionToString($error)) . "\n\n" . Filter::getFilteredStacktrace($error);
    }
}
