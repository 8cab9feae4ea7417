// Each real shell is asked what it offers, on a terminal of zsh's making.

import { beforeAll, describe, expect, test } from 'vitest';
import { phpmatrix } from '../support/cli.js';
import { engine, toolchains } from '../support/engine.js';
import { withTools } from '../support/tools.js';

/** Types a line and a tab into a shell, and has that shell write down what the line then is. */
const DRIVER = `zmodload zsh/zpty
export TERM=vt100 HOME=/tmp
mkdir -p work/tests; touch work/tests/one.phpt; cd work
zpty shell $SHELL_COMMAND
zpty -w shell "$SETUP; function phpmatrix$BODY"
while IFS= read -r line; do
  zpty -w -n shell "phpmatrix $line"$'\\t'; sleep 0.3; zpty -w -n shell $'\\r'
  for try in {1..100}; do zpty -r -t shell >/dev/null; [[ -s /tmp/said ]] && break; sleep 0.1; done
  cat /tmp/said; rm /tmp/said
done < /tmp/lines
zpty -d shell
`;
const POSIX = ' { echo "$*" > /tmp/said; }';
const SHELLS = {
  bash: ['bash --norc', 'source /tmp/script', POSIX],
  zsh: ['zsh -f', 'mv /tmp/script /tmp/_phpmatrix; fpath+=/tmp; autoload compinit; compinit -u', POSIX],
  fish: ['fish --no-config', 'source /tmp/script', '; echo $argv > /tmp/said; end'],
};
/** The tab is typed at the bar, and must add what follows it. */
const LINES = [
  'repr|o',
  'run --per-|test',
  'run --arch s3|90x',
  'run --arch amd64,i3|86',
  'run --mode=valg|rind',
  'shell --job MS|AN',
  'run -f quicks|tart',
  'run --bail tests/o|ne.phpt',
  'repro --from tests/o|ne.phpt',
  'report --format cob|ertura',
  '--verbose cache lo|ad',
  'cache save --js|on',
  'completion fi|sh',
  'prune --per-|',
];

describe('completion', () => {
  let image: string;
  beforeAll(async () => {
    image = await toolchains.forPlatform(engine.info.platform, ['zsh:native', 'fish:native']);
  });

  test.each(Object.entries(SHELLS))(
    '%s completes commands, flags, values and paths',
    async (shell, [command, setup, body]) => {
      const typed = LINES.map((line) => `${line.split('|')[0]}\n`);
      const files = {
        driver: DRIVER,
        script: (await phpmatrix('.', ['completion', shell])).out,
        lines: typed.join(''),
      };
      const said = await withTools(
        files,
        `SHELL_COMMAND='${command}' SETUP='${setup}' BODY='${body}' zsh driver`,
        image,
      );
      expect(said.trimEnd().split('\n')).toEqual(LINES.map((line) => line.replace('|', '')));
    },
  );
});
