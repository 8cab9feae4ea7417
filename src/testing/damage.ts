import { fc } from './seeded.js';

/** Texts made of these samples by cutting, repeating and swapping their pieces, and by putting any characters in. */
export function damaged(...samples: string[]) {
  const pieces = samples.flatMap((sample) => sample.split(/(?<=[\n\t,: ])/));
  const insertion = fc.oneof(
    fc.constantFrom(...pieces, '\n', '\r', '-', '9'.repeat(30), '__proto__'),
    fc.string({ unit: 'binary', maxLength: 4 }),
  );
  const change = fc.tuple(fc.nat(), fc.nat(12), insertion);
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(change, { minLength: 1, maxLength: 4 }))
    .map(([sample, changes]) =>
      changes.reduce((text, [place, length, put]) => {
        const at = place % (text.length + 1);
        return text.slice(0, at) + put + text.slice(at + length);
      }, sample),
    );
}
