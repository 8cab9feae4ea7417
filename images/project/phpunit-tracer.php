<?php
// Follows PHPUnit 10 and later through its events.

namespace PhpMatrix;

use PHPUnit\Event;

final class Tracer implements Event\Tracer\Tracer
{
    private const ISSUES = [
        Event\Test\ConsideredRisky::class => 'risky',
        Event\Test\WarningTriggered::class => 'warning',
        Event\Test\PhpWarningTriggered::class => 'warning',
        Event\Test\NoticeTriggered::class => 'notice',
        Event\Test\PhpNoticeTriggered::class => 'notice',
        Event\Test\DeprecationTriggered::class => 'deprecation',
        Event\Test\PhpDeprecationTriggered::class => 'deprecation',
        Event\Test\PhpunitWarningTriggered::class => 'phpunit-warning',
    ];

    private Records $records;
    /** A case that never got this far has no event for its end. */
    private bool $isPrepared = false;

    public static function register(Records $records): bool
    {
        $tracer = new self();
        $tracer->records = $records;
        method_exists(Event\Facade::class, 'instance') ? Event\Facade::instance()->registerTracer($tracer) : Event\Facade::registerTracer($tracer);
        return true;
    }

    public function trace(Event\Event $event): void
    {
        $records = $this->records;
        switch (get_class($event)) {
            case Event\Test\PreparationStarted::class:
                $this->isPrepared = false;
                $records->start(...self::identify($event->test()));
                break;
            case Event\Test\Prepared::class:
                $this->isPrepared = true;
                break;
            case Event\Test\Finished::class:
                $this->isPrepared = false;
                $records->end();
                break;
            case Event\Test\Failed::class:
            case Event\Test\Errored::class:
                $this->conclude($event->test(), 'failed', self::describe($event->throwable()));
                break;
            case Event\Test\Skipped::class:
                $this->conclude($event->test(), 'skipped', $event->message());
                break;
            case Event\Test\MarkedIncomplete::class:
                $this->conclude($event->test(), 'incomplete', $event->throwable()->message());
                break;
            // As for a data provider that throws, whose cases are never listed.
            case Event\Test\PhpunitErrorTriggered::class:
                [$class, $name] = self::identify($event->test());
                $records->isRunning() ? $records->note('failed', $event->message()) : $records->write('extra', $class, $name, 'failed', $event->message());
                break;
            case Event\Test\PrintedUnexpectedOutput::class:
                $records->note('output', $event->output());
                break;
            case Event\TestSuite\Started::class:
                if ($event->testSuite()->isForTestClass()) {
                    $records->write('enter', self::classOf($event->testSuite()->name()));
                }
                break;
            case Event\TestSuite\Skipped::class:
                $records->write('whole', self::classOf($event->testSuite()->name()), 'skipped', $event->message());
                break;
            case Event\Test\BeforeFirstTestMethodErrored::class:
            case Event\Test\BeforeFirstTestMethodFailed::class:
                $records->write('whole', self::classOf($event->testClassName()), 'failed', self::describe($event->throwable()));
                break;
            case Event\Test\AfterLastTestMethodErrored::class:
            case Event\Test\AfterLastTestMethodFailed::class:
                $records->write('extra', self::classOf($event->testClassName()), $event->calledMethod()->methodName(), 'failed', self::describe($event->throwable()));
                break;
            case Event\TestRunner\ExecutionStarted::class:
                $records->list(self::casesOf($event->testSuite()));
                break;
            case Event\TestRunner\ExecutionFinished::class:
                $records->end();
                $records->write('finished');
                break;
            default:
                $kind = self::ISSUES[get_class($event)] ?? null;
                if ($kind && self::counts($event)) {
                    $records->note($kind, $event->message() . (method_exists($event, 'file') ? "\n\n{$event->file()}:{$event->line()}" : ''));
                }
        }
    }

    private function conclude(Event\Code\Test $test, string $kind, string $text): void
    {
        $this->records->start(...self::identify($test));
        $this->records->note($kind, $text);
        if (!$this->isPrepared) {
            $this->records->end();
        }
    }

    /** Whether the project's settings let PHPUnit show an issue. */
    private static function counts(Event\Event $event): bool
    {
        if (!method_exists($event, 'wasSuppressed')) {
            return true;
        }
        try {
            $isKnown = method_exists($event, 'ignoredByBaseline') && $event->ignoredByBaseline();
            return !$isKnown && (new \PHPUnit\TestRunner\IssueFilter(\PHPUnit\TextUI\Configuration\Registry::get()->source()))->shouldBeProcessed($event);
        } catch (\Error $error) {
            // PHPUnit 10 has no such class.
            return !$event->wasSuppressed();
        }
    }

    private static function casesOf(Event\TestSuite\TestSuite $suite): iterable
    {
        foreach ($suite->tests() as $test) {
            [$class, $name] = self::identify($test);
            yield [$class, $test->file(), $name];
        }
    }

    /** The class, the name and the line. A .phpt file has no class. */
    private static function identify(Event\Code\Test $test): array
    {
        if (!$test->isTestMethod()) {
            return ['', $test->file(), null];
        }
        $class = self::classOf($test->className());
        return [$class, $class === $test->className() ? $test->name() : $test->testDox()->prettifiedMethodName(), $test->line()];
    }

    /** Pest puts its classes in a namespace that it does not show. */
    private static function classOf(string $name): string
    {
        return strpos($name, 'P\\') === 0 && function_exists('Pest\version') ? substr($name, 2) : $name;
    }

    private static function describe(Event\Code\Throwable $error): string
    {
        $text = rtrim($error->description()) . "\n\n" . $error->stackTrace();
        return $error->hasPrevious() ? "$text\nCaused by\n" . self::describe($error->previous()) : $text;
    }
}
