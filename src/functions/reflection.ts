export interface Parameter {
  readonly name: string;
  readonly type?: string;
  readonly optional?: boolean;
  /** As PHP code. */
  readonly default?: string;
  readonly byReference?: boolean;
  readonly variadic?: boolean;
}

/** A built-in function, or a method in the class that declares it. */
export interface Callable {
  readonly name: string;
  readonly class?: string;
  /** The class that declares it, where it was looked up through another. */
  readonly inheritedFrom?: string;
  readonly extension?: string;
  readonly parameters: readonly Parameter[];
  readonly returns?: string;
  readonly static?: boolean;
  /** Private or protected. */
  readonly hidden?: boolean;
}

interface ReflectedClass {
  readonly name: string;
  /** Its parents, nearest first, and then its interfaces. */
  readonly ancestors: readonly string[];
  readonly instantiable?: boolean;
  /** The class that declares its constructor. */
  readonly constructedBy?: string;
}

/** What a built PHP offers. Names are keys in lower case, since PHP ignores theirs. */
export interface Reflection {
  readonly callables: ReadonlyMap<string, Callable>;
  readonly classes: ReadonlyMap<string, ReflectedClass>;
}

/** Reads the output of `images/test/reflect.php`, between whatever PHP itself had to say. */
export function parseReflection(output: string): Reflection {
  const callables = new Map<string, Callable>();
  const classes = new Map<string, ReflectedClass>();
  for (const line of output.split('\n').filter((one) => one.startsWith('{"kind":'))) {
    const entry = JSON.parse(line) as (Callable & { kind: 'callable' }) | (ReflectedClass & { kind: 'class' });
    if (entry.kind === 'class') classes.set(entry.name.toLowerCase(), entry);
    else callables.set(fullName(entry).toLowerCase(), entry);
  }
  return { callables, classes };
}

/** `intdiv`, `DateTime::format` */
export function fullName({ name, class: owner }: Callable): string {
  return owner ? `${owner}::${name}` : name;
}

/** `intdiv(int $num1, int $num2): int` */
export function signatureOf(callable: Callable): string {
  const parameters = callable.parameters.map(({ name, type, optional, default: value, byReference, variadic }) => {
    const declared = `${type ? `${type} ` : ''}${byReference ? '&' : ''}${variadic ? '...' : ''}$${name}`;
    return optional && !variadic ? `${declared} = ${value ?? '?'}` : declared;
  });
  return `${fullName(callable)}(${parameters.join(', ')})${callable.returns ? `: ${callable.returns}` : ''}`;
}

/** The callable of that name. A method may be inherited, and then belongs to the class that was named. */
export function findCallable({ callables, classes }: Reflection, written: string): Callable | undefined {
  const name = written
    .trim()
    .replace(/^\\|\(\)$/g, '')
    .replace('->', '::')
    .toLowerCase();
  const [owner = '', method] = name.split('::');
  const named = method === undefined ? undefined : classes.get(owner);
  if (!named) return callables.get(name);
  const found = [named.name, ...named.ancestors]
    .map((one) => callables.get(`${one.toLowerCase()}::${method}`))
    .find(Boolean);
  return found && { ...found, class: named.name, inheritedFrom: found.class };
}
