<?php
// Writes what PHPUnit does as lines of JSON, for src/suite/phpunit/records.ts.

namespace PhpMatrix;

final class Records
{
    private $file;
    private int $process;
    private bool $onlyLists;
    /** The case that has begun, with what is known of it so far. */
    private ?array $case = null;

    public static function begin(): void
    {
        $records = new self();
        $records->file = fopen(getenv('PHPMATRIX_RECORDS'), 'a');
        $records->process = getmypid();
        $records->onlyLists = (bool) getenv('PHPMATRIX_LIST');
        putenv('PHPMATRIX_RECORDS');
        unset($_SERVER['PHPMATRIX_RECORDS'], $_ENV['PHPMATRIX_RECORDS']);

        $words = $_SERVER['argv'] ?? [];
        [$folder, $settings] = self::configuration($words);
        $bootstrap = getenv('PHPMATRIX_BOOTSTRAP') ?: $settings['bootstrap'] ?? '';
        if ($bootstrap !== '') {
            $from = getenv('PHPMATRIX_BOOTSTRAP') ? getcwd() : $folder;
            putenv('PHPMATRIX_BOOTSTRAP=' . ($bootstrap[0] === '/' ? $bootstrap : "$from/$bootstrap"));
        }
        if (!class_exists('PHPUnit\Runner\Version') || version_compare(\PHPUnit\Runner\Version::series(), '8.0', '<')) {
            return;
        }
        $hasEvents = class_exists('PHPUnit\Event\Facade');
        require_once __DIR__ . ($hasEvents ? '/phpunit-tracer.php' : '/phpunit-listener.php');
        if ($hasEvents ? Tracer::register($records) : Listener::register($records)) {
            $records->write('hello', $records->process, $hasEvents, self::failOn($words, $settings));
        }
    }

    /** The folder of the configuration file, and the attributes of its root. */
    private static function configuration(array $words): array
    {
        $place = in_array('--no-configuration', $words, true) ? '' : getcwd();
        foreach ($words as $at => $word) {
            if (preg_match('/^(?:-c|--configuration=?)(.*)/s', $word, $match)) {
                $place = $match[1] !== '' ? $match[1] : $words[$at + 1] ?? '';
            }
        }
        $files = array_filter([$place, "$place/phpunit.xml", "$place/phpunit.dist.xml", "$place/phpunit.xml.dist"], 'is_file');
        $document = new \DOMDocument();
        if ($place === '' || !$files || !@$document->load(reset($files))) {
            return [getcwd(), []];
        }
        $settings = [];
        foreach ($document->documentElement->attributes as $name => $attribute) {
            $settings[$name] = $attribute->value;
        }
        return [dirname(realpath(reset($files))), $settings];
    }

    /** The kinds of issue that the project holds against a run. */
    private static function failOn(array $words, array $settings): array
    {
        $isOn = static fn(string $kind, bool $otherwise): bool =>
            !in_array("--do-not-fail-on-$kind", $words, true) && (in_array("--fail-on-$kind", $words, true)
            || in_array($settings['failOn' . str_replace('-', '', ucwords($kind, '-'))] ?? ($otherwise ? 'true' : ''), ['true', '1'], true));
        $all = $isOn('all-issues', false);
        $kinds = ['risky', 'warning', 'notice', 'deprecation', 'incomplete', 'skipped', 'phpunit-warning'];
        return array_values(array_filter($kinds, static fn($kind) => $isOn($kind, $all || $kind === 'phpunit-warning')));
    }

    /** Takes [class, file, name] for every case, in the order in which they will run. */
    public function list(iterable $cases): void
    {
        $classes = [];
        foreach ($cases as [$class, $file, $name]) {
            $classes[$class]['file'] = $file;
            $classes[$class]['names'][] = $name;
        }
        foreach ($classes as $class => ['file' => $file, 'names' => $names]) {
            // Pest's classes are not in a file, and neither are their methods' real names.
            $isWhole = !class_exists($class, false) || self::hasDependencies(new \ReflectionClass($class));
            $this->write('class', $class, $file, $isWhole, $names);
        }
        $this->write('listed');
        if ($this->onlyLists) {
            exit(0);
        }
    }

    private static function hasDependencies(\ReflectionClass $class): bool
    {
        $others = [...array_values($class->getTraits()), ...array_filter([$class->getParentClass()])];
        return strpos($class->name, 'PHPUnit\\') !== 0
            && (preg_match('/@depends\b|\bDepends\w*\(/', (string) @file_get_contents($class->getFileName()))
                || array_filter($others, [self::class, 'hasDependencies']));
    }

    public function start(string $class, string $name, ?int $line): void
    {
        if ($this->case && $this->case['class'] === $class && $this->case['name'] === $name) {
            return;
        }
        $this->end();
        $this->case = ['class' => $class, 'name' => $name, 'line' => $line, 'since' => hrtime(true), 'issues' => []];
        $this->write('start', $class, $name);
    }

    public function isRunning(): bool
    {
        return $this->case !== null;
    }

    /** `failed`, `output`, or one of the kinds above. */
    public function note(string $kind, string $text): void
    {
        if ($this->case && ($kind === 'failed' || count($this->case['issues']) < 20)) {
            $this->case['issues'][] = [$kind, substr($text, 0, 100000)];
        }
    }

    public function end(): void
    {
        if ($this->case) {
            ['class' => $class, 'name' => $name, 'line' => $line, 'since' => $since, 'issues' => $issues] = $this->case;
            $this->case = null;
            $this->write('end', $class, $name, round((hrtime(true) - $since) / 1e6), $line, $issues);
        }
    }

    public function write(...$fields): void
    {
        // A test may fork.
        if (getmypid() === $this->process) {
            fwrite($this->file, json_encode($fields, JSON_INVALID_UTF8_SUBSTITUTE | JSON_UNESCAPED_SLASHES) . "\n");
        }
    }
}
