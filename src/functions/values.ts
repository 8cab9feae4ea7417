// PHP expressions to call a function with.

import type { Parameter, Reflection } from './reflection.js';

/** Around the limits of signed and unsigned 32-bit integers, and of the platform's own. */
const INTEGERS = '0 1 -1 2147483647 2147483648 -2147483648 -2147483649 4294967295 4294967296 PHP_INT_MAX PHP_INT_MIN';

const UNUSUAL: Readonly<Record<string, readonly string[]>> = {
  int: INTEGERS.split(' '),
  float: ['-0.0', '0.5', '2147483648.0', '9.3e18', 'INF', 'NAN', 'PHP_INT_MAX', 'PHP_INT_MIN'],
  string: ["''", '"a\\0b"', "'2147483648'", "'-9223372036854775809'"],
  array: ['[]', "['key' => 'value']", '[PHP_INT_MAX => PHP_INT_MIN]'],
  bool: ['true', 'false'],
  mixed: [...INTEGERS.split(' '), "''", '[]', 'null'],
  null: ['null'],
};

/** The test defines these two, and removes what they name. */
export const FILE = '$file';
export const FOLDER = '$folder';
/** And this, where a call needs an enum. */
export const ENUM = 'Suit::class';

/** For a string, or a parameter without a type. */
const BY_NAME: readonly (readonly [RegExp, string])[] = [
  [/^(file_?name|file|path|uri|from|target)$/i, FILE],
  [/^(directory|dirname|dir|link|to)$/, FOLDER],
  [/^object$/, 'new stdClass()'],
  [/^(stream|handle|fp|resource)$/, "fopen('php://memory', 'w+')"],
  [/^(stream_?or_?)?context$/i, 'stream_context_create()'],
  [/^dir_handle$/, 'opendir(__DIR__)'],
  [/^(pattern|regex)$/, "'/b/'"],
  [/^(datetime|time|date)$/, "'2020-01-02 03:04:05'"],
  [/^timezone(Id)?$/, "'Europe/Oslo'"],
  [/^duration$/, "'P1DT2H'"],
  [/^modifier$/, "'+1 day'"],
  [/^algo$/, "'md5'"],
  [/^(encoding|charset|(to|from)_encoding)$/, "'UTF-8'"],
  [/^(class|object_?or_?class|object_?or_?method)$/i, "'Exception'"],
  [/^method$/, "'getMessage'"],
  [/^property$/, "'message'"],
  [/^function$/, "'strlen'"],
  [/^extension$/, "'standard'"],
  [/^json$/, `'{"a":1}'`],
  [/^(num\d?|number|exponent|modulus)$/, "'12'"],
];

const INTEGER_BY_NAME: readonly (readonly [RegExp, string])[] = [
  [/flags|mode|options|^seconds$|timeout/, '0'],
  [/^(min|offset|index|position)$/, '1'],
  [/^max$/, '1000'],
];

const BY_TYPE: Readonly<Record<string, string>> = {
  string: "'abc'",
  float: '1.5',
  bool: 'true',
  array: '[3, 1, 2]',
  iterable: '[3, 1, 2]',
  callable: 'fn(...$arguments) => 1',
  object: 'new stdClass()',
};

/** Objects that `new` with plain values does not give. */
const BY_CLASS: Readonly<Record<string, string>> = {
  throwable: "new Exception('abc')",
  recursivecachingiterator: 'new RecursiveCachingIterator(new RecursiveArrayIterator([[1, 2], 3]))',
  cachingiterator: 'new CachingIterator(new ArrayIterator([3, 1, 2]), CachingIterator::FULL_CACHE)',
  reflectionenum: `new ReflectionEnum(${ENUM})`,
  reflectionenumunitcase: `new ReflectionEnumUnitCase(${ENUM}, 'Hearts')`,
  reflectionenumbackedcase: `new ReflectionEnumBackedCase(${ENUM}, 'Hearts')`,
  reflectionzendextension: "new ReflectionZendExtension('Zend OPcache')",
  closure: 'fn(...$arguments) => 1',
  generator: '(function () { yield 1; yield 2; })()',
  datetimeinterface: "new DateTimeImmutable('2020-01-02 03:04:05')",
  datetime: "new DateTime('2020-01-02 03:04:05')",
  datetimeimmutable: "new DateTimeImmutable('2020-01-02 03:04:05')",
  dateperiod: "new DatePeriod('R2/2020-01-02T03:04:05Z/P1D')",
  traversable: 'new ArrayIterator([3, 1, 2])',
  iterator: 'new ArrayIterator([3, 1, 2])',
  recursiveiterator: 'new RecursiveArrayIterator([[1, 2], 3])',
  recursiveiteratoriterator: 'new RecursiveIteratorIterator(new RecursiveArrayIterator([[1, 2], 3]))',
  recursivetreeiterator: 'new RecursiveTreeIterator(new RecursiveArrayIterator([[1, 2], 3]))',
  directoryiterator: 'new DirectoryIterator(__DIR__)',
  filesystemiterator: 'new FilesystemIterator(__DIR__)',
  recursivedirectoryiterator: 'new RecursiveDirectoryIterator(__DIR__)',
  directory: 'dir(__DIR__)',
  hashcontext: "hash_init('md5')",
  weakreference: 'WeakReference::create(new stdClass())',
  internaliterator: "(new DatePeriod('R2/2020-01-02T03:04:05Z/P1D'))->getIterator()",
  reflectionmethod: "new ReflectionMethod('Exception', 'getMessage')",
  reflectionparameter: "new ReflectionParameter('strlen', 0)",
  reflectiontype: '(new ReflectionFunction(fn(): int => 1))->getReturnType()',
  reflectionnamedtype: '(new ReflectionFunction(fn(): int => 1))->getReturnType()',
  reflectionuniontype: '(new ReflectionFunction(fn(): int|string => 1))->getReturnType()',
  reflectionintersectiontype: '(new ReflectionFunction(fn(): Countable&Iterator => 1))->getReturnType()',
  reflectionattribute: "(new ReflectionClass('Attribute'))->getAttributes()[0]",
  reflectionreference:
    '(function () { $array = [&$value]; return ReflectionReference::fromArrayElement($array, 0); })()',
  reflectionclassconstant: "new ReflectionClassConstant('ArrayObject', 'STD_PROP_LIST')",
  reflectionextension: "new ReflectionExtension('json')",
  phptoken: "new PhpToken(T_STRING, 'abc')",
};

const MAX_DEPTH = 3;

function typesOf({ type = 'mixed' }: Parameter): string[] {
  return type.replace(/^\?(.*)/, '$1|null').split(/[|&]/);
}

/** A value that the parameter should accept. */
export function usualValue(parameter: Parameter, position: number, reflection: Reflection, depth = 0): string {
  const types = typesOf(parameter);
  const { name, default: given } = parameter;
  const named =
    types.includes('string') || !parameter.type ? BY_NAME.find(([pattern]) => pattern.test(name)) : undefined;
  if (named) return named[1];
  if (given !== undefined && given !== 'null') return given;
  const [type = 'mixed'] = ['int', 'string', 'array', ...types].filter((one) => types.includes(one));
  if (type === 'int' || type === 'mixed')
    return INTEGER_BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? (position === 0 ? '6' : '2');
  return BY_TYPE[type] ?? instanceOf(type, reflection, depth + 1) ?? 'null';
}

export function unusualValues(parameter: Parameter): string[] {
  return [...new Set(typesOf(parameter).flatMap((type) => UNUSUAL[type] ?? []))];
}

/** A value that PHP should refuse, if there is one. */
export function wrongValue(parameter: Parameter): string | undefined {
  const types = typesOf(parameter);
  if (parameter.type === 'mixed') return undefined;
  if (!types.includes('array') && !types.includes('iterable')) return '[]';
  return types.includes('object') ? "'abc'" : 'new stdClass()';
}

/** An object of a class. With `method`, one that has not replaced the class's own. */
export function instanceOf(name: string, reflection: Reflection, depth = 0, method?: string): string | undefined {
  const key = name.toLowerCase();
  if (Object.hasOwn(BY_CLASS, key)) return BY_CLASS[key];
  const { classes, callables } = reflection;
  const own = classes.get(key);
  if (!own || depth > MAX_DEPTH) return undefined;
  if (own.instantiable) {
    const parameters = callables.get(`${own.constructedBy?.toLowerCase()}::__construct`)?.parameters ?? [];
    const values = parameters
      .filter(({ optional }) => !optional)
      .map((one, at) => usualValue(one, at, reflection, depth));
    return `new ${own.name}(${values.join(', ')})`;
  }
  const heir = [...classes.values()].find(
    (one) =>
      one.instantiable && one.ancestors.includes(own.name) && !callables.has(`${one.name}::${method}`.toLowerCase()),
  );
  return heir && instanceOf(heir.name, reflection, depth + 1);
}
