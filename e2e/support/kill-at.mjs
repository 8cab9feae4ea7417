// For "node --import": the process dies by SIGKILL just before it renames to, or removes, a path that KILL_AT matches.
import promises from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';

const stage = new RegExp(process.env.KILL_AT);
for (const [name, position] of [
  ['rename', 1],
  ['rm', 0],
]) {
  const real = promises[name];
  promises[name] = (...args) => {
    if (stage.test(`${name} ${args[position]}`)) process.kill(process.pid, 'SIGKILL');
    return real(...args);
  };
}
syncBuiltinESMExports();
