<?php
// Prints an lcov tracefile of the files that stdin names. pcov knows only the files that were loaded, and its lines
// differ between versions of PHP. So the statements are found here, and each counts the processes that ran any of it.

/** Gives each statement as [first line, last line, function], and the first line of each function by its name. */
function statements(string $code): array
{
    $found = $functions = $blocks = $words = [];
    $first = $depth = 0;
    $line = 1;
    // What follows a closure in the arguments of a call is the rest of a statement that has been counted.
    $isRest = false;
    foreach (token_get_all($code) as $token) {
        [$kind, $text] = is_array($token) ? $token : [$token, $token];
        $at = $line;
        $line += substr_count($text, "\n");
        if (in_array($kind, [T_WHITESPACE, T_COMMENT, T_DOC_COMMENT, T_OPEN_TAG, T_INLINE_HTML], true)) {
            continue;
        }
        $block = end($blocks) ?: ['kind' => 'code', 'function' => null, 'class' => null];
        // What lies in parentheses or in a string belongs to the statement around it, unless it is a closure's body.
        $opensBody = $kind === '{' && ($depth === 0 || isset($words[T_FUNCTION]) || isset($words[T_CLASS]));
        if ($kind === '(' || $kind === T_CURLY_OPEN || $kind === T_DOLLAR_OPEN_CURLY_BRACES || ($kind === '{' && !$opensBody)) {
            $depth++;
        } elseif (($kind === ')' || $kind === '}') && $depth > 0) {
            $depth--;
        } elseif ($opensBody || $kind === '}' || $kind === T_CLOSE_TAG || ($kind === ';' && $depth === 0)) {
            $start = array_key_first($words);
            $isClass = isset($words[T_CLASS]) || isset($words[T_INTERFACE]) || isset($words[T_TRAIT]) || reset($words) === 'enum';
            $name = $words['name'] ?? null;
            $isSilent = [T_NAMESPACE, T_USE, T_DECLARE, T_CONST, T_ELSE, T_TRY, T_CATCH, T_FINALLY, T_DO, T_STATIC, T_CASE, T_DEFAULT];
            $declares = $opensBody && $name !== null;
            $isLabel = $opensBody ? $start !== T_ELSE || !isset($words[T_IF]) : $start !== T_CASE && $start !== T_DEFAULT && $start !== T_STATIC;
            if ($first && !$isRest && $block['kind'] === 'code' && !$declares && !($isLabel && in_array($start, $isSilent, true))) {
                $found[] = [$first, $at, $block['function']];
            }
            if ($opensBody) {
                $inner = ['kind' => $isClass ? 'class' : 'code', 'depth' => $depth] + $block;
                if ($isClass) {
                    $inner['class'] = $name;
                } elseif ($declares) {
                    $inner['function'] = ($block['class'] === null ? '' : "$block[class]::") . $name;
                    $functions[$inner['function']] ??= $first;
                }
                $blocks[] = $inner;
                $depth = 0;
            } elseif ($kind === '}') {
                $depth = array_pop($blocks)['depth'] ?? 0;
            }
            [$first, $words, $isRest] = [0, [], $depth > 0];
        } elseif (is_array($token)) {
            $first = $first ?: $at;
            $previous = $words['previous'] ?? null;
            $isNamed = in_array($previous, [T_FUNCTION, T_CLASS, T_INTERFACE, T_TRAIT, 'enum'], true) && $depth === 0;
            if ($isNamed && !in_array($kind, [T_EXTENDS, T_IMPLEMENTS, T_USE, T_VARIABLE], true) && $text !== '&') {
                $words['name'] ??= $text;
            } elseif ($previous !== T_DOUBLE_COLON && $previous !== T_OBJECT_OPERATOR) {
                $words[$kind] ??= strtolower($text);
            }
            $words['previous'] = $text === '&' ? $previous : (token_name($kind) === 'T_ENUM' ? 'enum' : $kind);
        }
        if (!is_array($token) && $kind !== '&' && isset($words['previous'])) {
            $words['previous'] = null;
        }
    }
    return [$found, $functions];
}

$counts = [];
foreach (glob('/opt/phpmatrix/counts-*') as $path) {
    foreach (@unserialize(file_get_contents($path)) ?: [] as $file => $lines) {
        foreach ($lines as $line => $state) {
            $counts[$file][$line] = ($counts[$file][$line] ?? 0) + (int) ($state > 0);
        }
    }
    unlink($path);
}

foreach (array_filter(explode("\0", stream_get_contents(STDIN))) as $file) {
    [$statements, $functions] = statements((string) @file_get_contents($file));
    $own = $counts[getcwd() . "/$file"] ?? null;
    $lines = $calls = [];
    foreach ($statements as [$first, $last, $function]) {
        $known = $own === null ? [0] : array_intersect_key($own, array_flip(range($first, $last)));
        // PHP has compiled this one to nothing.
        if ($known) {
            $lines[$first] = max($lines[$first] ?? 0, ...$known);
            $calls["$function"] = max($calls["$function"] ?? 0, ...$known);
        }
    }
    if (!$lines) {
        continue;
    }
    echo "SF:$file\n";
    foreach (array_intersect_key($functions, $calls) as $name => $line) {
        echo "FN:$line,$name\nFNDA:$calls[$name],$name\n";
    }
    foreach ($lines as $line => $count) {
        echo "DA:$line,$count\n";
    }
    echo "end_of_record\n";
}
