// For "node --import": the process gets SIGKILL, or KILL_WITH, just before it renames to, or removes, a path that KILL_AT matches.
import { subscribe } from 'node:diagnostics_channel';
import promises from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';

const stage = new RegExp(`^${process.env.KILL_AT}`);
for (const [name, position] of [
  ['rename', 1],
  ['rm', 0],
]) {
  const real = promises[name];
  promises[name] = (...args) => {
    if (stage.test(`${name} ${args[position]}`)) process.kill(process.pid, process.env.KILL_WITH ?? 'SIGKILL');
    return real(...args);
  };
}
syncBuiltinESMExports();

// KILL_AT=start is the moment when a container has been made, and is yet to be attached to and started.
subscribe('http.client.response.finish', ({ request }) => {
  if (process.env.KILL_AT === 'start' && request.path.startsWith('/containers/create'))
    process.kill(process.pid, 'SIGKILL');
});
