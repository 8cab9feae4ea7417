/** Shares one attempt per key between everyone who asks for it. */
export function oncePerKey<T>(): (key: string, make: () => Promise<T>) => Promise<T> {
  const attempts = new Map<string, Promise<T>>();
  return (key, make) => {
    const attempt = attempts.get(key) ?? make();
    attempts.set(key, attempt);
    return attempt;
  };
}
