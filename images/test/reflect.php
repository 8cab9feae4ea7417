<?php
// Prints a line of JSON for each built-in class, function and method. PHP 7 may have no json extension.

function json($value): string
{
    if (is_string($value)) {
        return '"' . preg_replace_callback('/[^ !#-\[\]-~]/', fn($byte) => sprintf('\u%04x', ord($byte[0])), $value) . '"';
    }
    if (!is_array($value)) {
        return $value ? 'true' : 'false';
    }
    $isList = $value === [] || isset($value[0]);
    $items = [];
    foreach ($value as $key => $item) {
        if ($item !== null && $item !== false) {
            $items[] = ($isList ? '' : "\"$key\":") . json($item);
        }
    }
    return $isList ? '[' . implode(',', $items) . ']' : '{' . implode(',', $items) . '}';
}

function type(?ReflectionType $type): ?string
{
    if ($type === null) {
        return null;
    }
    return class_exists('ReflectionUnionType') ? (string) $type : ($type->allowsNull() ? '?' : '') . $type->getName();
}

function callable_entry(ReflectionFunctionAbstract $function, ?string $class): string
{
    $parameters = [];
    foreach ($function->getParameters() as $parameter) {
        $hasDefault = $parameter->isOptional() && preg_match('/ = (.*) \]$/s', (string) $parameter, $default);
        $parameters[] = [
            'name' => $parameter->name,
            'type' => type($parameter->getType()),
            'optional' => $parameter->isOptional(),
            'default' => $hasDefault && $default[1] !== '<default>' ? $default[1] : null,
            'byReference' => $parameter->isPassedByReference(),
            'variadic' => $parameter->isVariadic(),
        ];
    }
    $tentative = method_exists($function, 'getTentativeReturnType') ? $function->getTentativeReturnType() : null;
    return json([
        'kind' => 'callable',
        'name' => $function->name,
        'class' => $class,
        'extension' => $function->getExtensionName() ?: null,
        'parameters' => $parameters,
        'returns' => type($function->getReturnType() ?? $tentative),
        'static' => $class && $function->isStatic(),
        'hidden' => $class && !$function->isPublic(),
    ]);
}

foreach (get_defined_functions()['internal'] as $name) {
    echo "\n", callable_entry(new ReflectionFunction($name), null), "\n";
}
foreach (get_declared_classes() as $name) {
    $class = new ReflectionClass($name);
    $constructor = $class->getConstructor();
    echo "\n", json([
        'kind' => 'class',
        'name' => $class->name,
        'ancestors' => array_keys(class_parents($name) + class_implements($name)),
        'instantiable' => $class->isInstantiable(),
        'constructedBy' => $constructor ? $constructor->class : null,
    ]), "\n";
    foreach ($class->getMethods() as $method) {
        if ($method->class === $class->name && !$method->isAbstract()) {
            echo callable_entry($method, $class->name), "\n";
        }
    }
}
