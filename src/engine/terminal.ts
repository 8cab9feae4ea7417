import type { Duplex } from 'node:stream';
import { finished } from 'node:stream/promises';

/** The user's terminal. */
export interface Terminal {
  readonly input: NodeJS.ReadableStream & { setRawMode(raw: boolean): unknown };
  readonly output: NodeJS.WritableStream & { readonly columns?: number; readonly rows?: number };
}

export interface Size {
  readonly w: number;
  readonly h: number;
}

/** The engine always has keys that detach. Its own start with Ctrl-P, which bash and gdb need. */
export const UNLIKELY_DETACH_KEYS = 'ctrl-^,ctrl-@,ctrl-^,ctrl-@';

export function sizeOf({ output }: Terminal): Size {
  return { w: output.columns || 80, h: output.rows || 24 };
}

/** Passes every key and size change to a container's terminal, and its screen back, until that ends. */
export async function connect(
  terminal: Terminal,
  socket: Duplex,
  resize: (size: Size) => Promise<unknown>,
): Promise<void> {
  const { input, output } = terminal;
  let resized: Promise<unknown> = Promise.resolve();
  // One at a time, or the engine may apply an older size last. A resize fails only once the command has ended.
  const onResize = (): void => {
    resized = resized.then(() => resize(sizeOf(terminal))).catch(() => {});
  };
  input.setRawMode(true);
  output.on('resize', onResize);
  try {
    onResize();
    input.pipe(socket, { end: false });
    socket.pipe(output, { end: false });
    await finished(socket, { writable: false });
  } finally {
    output.off('resize', onResize);
    input.unpipe(socket);
    input.setRawMode(false);
    input.pause();
    socket.destroy();
  }
}
