import { indent } from '../../core/error.js';
import { quoted } from '../../core/text/quote.js';
import { GITHUB_INSTALL, OWN_COPIES } from '../pipeline/scripts.js';

export type Scheduler = 'cron' | 'systemd' | 'github';

export interface ScheduledCommand {
  /** The folder to start in. */
  readonly folder: string;
  /** Node, and the command's own file. */
  readonly program: readonly string[];
  /** The matrix file, from `folder`. */
  readonly file: string;
  /** The variables that its notifications need. */
  readonly secrets: readonly string[];
}

export interface Schedule {
  /** By their path from the job's folder. */
  readonly files: Readonly<Record<string, string>>;
  /** Where the command itself is to be left, for a machine that lacks it. */
  readonly ownCopy?: string;
  /** What is left for the user to do. */
  readonly steps: readonly string[];
}

const NAME = 'phpmatrix-nightly';
const ENV_FILE = '.config/phpmatrix/nightly.env';
const CREDENTIALS = `Put any credentials in ~/${ENV_FILE}, as NAME='value' lines, readable only by you.`;

export const SCHEDULES: Readonly<Record<Scheduler, (job: ScheduledCommand) => Schedule>> = { cron, systemd, github };

function cron({ folder, program, file }: ScheduledCommand): Schedule {
  const command = [...program, 'nightly', '-f', file].map(quoted).join(' ');
  const steps = [
    `cd ${quoted(folder)} && mkdir -p .phpmatrix || exit`,
    `[ ! -f ~/${ENV_FILE} ] || { set -a; . ~/${ENV_FILE}; }`,
    `${command} >.phpmatrix/nightly.log 2>&1 || [ $? != 2 ] || cat .phpmatrix/nightly.log`,
  ];
  const comment = '# The output goes to a log. cron mails it only if the matrix is invalid, when nothing else can.';
  const path = `${NAME}.cron`;
  return {
    // cron takes a bare % for the end of the command.
    files: { [path]: `${comment}\n17 2 * * * ${steps.join('; ').replaceAll('%', '\\%')}\n` },
    steps: [`Add it to your crontab: (crontab -l; cat ${quoted(`${folder}/${path}`)}) | crontab -`, CREDENTIALS],
  };
}

function systemd({ folder, program, file }: ScheduledCommand): Schedule {
  const literal = (text: string): string => text.replaceAll('%', '%%');
  const word = (text: string, at: number): string =>
    `"${literal(text)
      .replace(/["\\]/g, '\\$&')
      .replace(/\$/g, at === 0 ? '$$' : '$$$$')}"`;
  const service = `[Unit]
Description=Nightly PHP builds

[Service]
Type=oneshot
WorkingDirectory=${literal(folder)}
EnvironmentFile=-%h/${ENV_FILE}
ExecStart=${[...program, 'nightly', '-f', file].map(word).join(' ')}
`;
  const timer = `[Unit]
Description=Start the nightly PHP builds

[Timer]
OnCalendar=*-*-* 02:17
Persistent=true

[Install]
WantedBy=timers.target
`;
  const unit = (kind: string): string => quoted(`${folder}/${NAME}.${kind}`);
  return {
    files: { [`${NAME}.service`]: service, [`${NAME}.timer`]: timer },
    steps: [
      `systemctl --user link ${unit('service')}`,
      `systemctl --user enable --now ${unit('timer')}`,
      'loginctl enable-linger, so that it runs while you are logged out.',
      CREDENTIALS,
    ],
  };
}

function github({ file, secrets }: ScheduledCommand): Schedule {
  const expression = (text: string): string => `\${{ ${text} }}`;
  const key = `${NAME}-${expression('github.run_id')}-${expression('github.run_attempt')}`;
  const unlessCancelled = expression('!cancelled()');
  const workflow = `name: PHP nightly
on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
concurrency: ${NAME}
permissions:
  contents: read
  pages: write
  id-token: write
jobs:
  nightly:
    runs-on: ubuntu-latest
    environment: github-pages
    env:
      MATRIX: ${JSON.stringify(file)}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
          package-manager-cache: false
      - name: Install phpmatrix
        env:
          PHPMATRIX_PACKAGE: ${expression('vars.PHPMATRIX_PACKAGE')}
        run: |
${indent(GITHUB_INSTALL, ' '.repeat(10))}
      - uses: actions/cache/restore@v6
        with:
          path: .phpmatrix/nightly
          key: ${key}
          restore-keys: ${NAME}-
      - run: phpmatrix doctor --fix --yes -f "$MATRIX"
        # The night itself reports what does not work.
        continue-on-error: true
      - run: phpmatrix nightly -f "$MATRIX" --out .phpmatrix/nightly
${secrets.length > 0 ? `        env:\n${secrets.map((name) => `          ${name}: ${expression(`secrets.${name}`)}\n`).join('')}` : ''}      - uses: actions/cache/save@v6
        if: ${unlessCancelled}
        with:
          path: .phpmatrix/nightly
          key: ${key}
      - uses: actions/upload-pages-artifact@v5
        if: ${unlessCancelled}
        with:
          path: .phpmatrix/nightly/site
      - uses: actions/deploy-pages@v5
        if: ${unlessCancelled}
`;
  return {
    files: { [`.github/workflows/${NAME}.yml`]: workflow },
    ownCopy: OWN_COPIES.github,
    steps: [
      'In the settings of Pages, choose GitHub Actions as the source.',
      secrets.length > 0
        ? `Add the secrets ${secrets.join(', ')}.`
        : 'If you add notifications, pass their variables to the "nightly" step.',
    ],
  };
}
