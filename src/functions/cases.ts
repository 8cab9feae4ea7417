import { PhpMatrixError } from '../core/error.js';
import type { Callable, Reflection } from './reflection.js';
import { FILE, FOLDER, instanceOf, unusualValues, usualValue, wrongValue } from './values.js';

export const TEST_KINDS = ['basic', 'error', 'variation'] as const;
export type TestKind = (typeof TEST_KINDS)[number];

/** One call in a test. */
export interface DraftCase {
  readonly label: string;
  /** A PHP closure that makes the call, and gives what there is to see. */
  readonly code: string;
}

/** The calls for each of a function's three tests. */
export function casesFor(callable: Callable, reflection: Reflection): Record<TestKind, DraftCase[]> {
  const { parameters } = callable;
  const callee = calleeOf(callable, reflection);
  const usual = parameters.map((parameter, at) => usualValue(parameter, at, reflection));
  const required = parameters.filter(({ optional }) => !optional).length;
  const call = (label: string, values: readonly string[]): DraftCase => ({
    label,
    code: closureFor(callee, callable, values),
  });
  const changing = (at: number, value: string): DraftCase =>
    call(`$${parameters[at]?.name} = ${value}`, usual.slice(0, Math.max(required, at + 1)).with(at, value));

  const basic = [
    call(required > 0 ? 'required arguments' : 'no arguments', usual.slice(0, required)),
    ...(parameters.length > required ? [call('every argument', usual)] : []),
  ];
  // A wrong number of arguments also reaches the functions that the compiler otherwise turns into opcodes.
  const error = [
    ...(required > 0 ? [call('too few arguments', usual.slice(0, required - 1))] : []),
    ...(parameters.some(({ variadic }) => variadic) ? [] : [call('too many arguments', [...usual, "'extra'"])]),
    ...parameters.flatMap((parameter, at) => [wrongValue(parameter) ?? []].flat().map((value) => changing(at, value))),
  ];
  const variation = parameters.flatMap((parameter, at) => unusualValues(parameter).map((value) => changing(at, value)));
  const plain = usual.slice(0, required);
  return {
    basic,
    error: error.length > 0 ? error : [call('an unknown name', [...plain, "...['unknown' => 1]"])],
    variation: variation.length > 0 ? variation : [call('a first call', plain), call('a second call', plain)],
  };
}

function calleeOf(callable: Callable, reflection: Reflection): string {
  const { name, class: owner, static: isStatic, hidden } = callable;
  if (!owner) return name;
  const reflected = `(new ReflectionMethod(${owner}::class, '${name}'))->getClosure`;
  if (isStatic) return hidden ? `${reflected}()` : `${owner}::${name}`;
  if (name === '__construct' && reflection.classes.get(owner.toLowerCase())?.instantiable) return `new ${owner}`;
  const plain = hidden ? undefined : instanceOf(owner, reflection, 0, name);
  if (plain) return `(${plain})->${name}`;
  // The method is not public, or every class that can be made has replaced it.
  const object = instanceOf(owner, reflection);
  if (object) return `${reflected}(${object})`;
  const message = `there is no known way to make a ${owner} to call ${name} on`;
  throw new PhpMatrixError('usage', message, 'Write this test by hand.');
}

function closureFor(callee: string, { parameters }: Callable, values: readonly string[]): string {
  const variables = values.map((_, at) => {
    const parameter = parameters[at];
    return parameter?.byReference ? `$${parameter.name.replace(/^(file|folder|this)$/, '$1_')}` : undefined;
  });
  const call = `${callee}(${values.map((value, at) => variables[at] ?? value).join(', ')})`;
  if (!variables.some(Boolean)) return `fn() => ${call}`;
  // What is passed by reference is a result too.
  const steps = variables.flatMap((variable, at) => (variable ? [`${variable} = ${values[at]};`] : []));
  const used = [FILE, FOLDER].filter((name) => [callee, ...values].some((code) => code.includes(name)));
  const head = `function ()${used.length > 0 ? ` use (${used.join(', ')})` : ''}`;
  return `${head} { ${steps.join(' ')} return [${call}, ${variables.filter(Boolean).join(', ')}]; }`;
}
