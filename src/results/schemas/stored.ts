import { z } from 'zod';

type Frozen<T> = T extends object ? { readonly [Key in keyof T]: Frozen<T[Key]> } : T;

/** The data that a schema describes. */
export type Stored<Schema extends z.ZodType> = Frozen<z.infer<Schema>>;

export const text = z.string();
export const texts = z.array(text);
export const number = z.number();
/** Absent means no. */
export const flag = z.boolean().optional();

/** An error, for JSON. */
export const ERROR = z.object({ code: text, message: text, hint: text.optional() });
