import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { connect, type Size } from './terminal.js';

test('the last size stands, though the engine is slow with an earlier one', async () => {
  const input = Object.assign(new PassThrough(), { setRawMode: () => {} });
  const output = Object.assign(new PassThrough(), { columns: 120, rows: 40 });
  const socket = new PassThrough();
  const applied: Size[] = [];
  const ended = connect({ input, output }, socket, async (size) => {
    await sleep(size.h === 40 ? 20 : 0);
    applied.push(size);
  });
  await sleep(0);
  Object.assign(output, { columns: 100, rows: 30 }).emit('resize');
  await expect.poll(() => applied.length).toBe(2);
  expect(applied.at(-1)).toEqual({ w: 100, h: 30 });
  socket.end();
  await ended;
});
