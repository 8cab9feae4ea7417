import { Invalid } from '../../core/problem.js';
import { suggest } from '../../core/text/suggest.js';

type Variables = Readonly<Record<string, string>>;

/** A server that each cell gets for itself, on the loopback address of its tests. */
export interface Service {
  readonly name: string;
  /** Without one, the image is built from `images/<name>`. */
  readonly image?: string;
  /** The server's own environment. */
  readonly env: Variables;
  /** A shell command in place of the image's own. */
  readonly command?: string;
  /** A shell command that succeeds in the server's container once it takes requests. */
  readonly ready: string;
  /** What tells the tests where it is. */
  readonly testEnv: Variables;
}

export type ServiceChoices = Partial<Omit<Service, 'name'>>;

const POSTGRES = 'host=127.0.0.1 port=5432 dbname=test user=postgres password=postgres';

/** Their variables are those of the official images, so that naming one of those is enough. */
export const BUILT_IN_SERVICES: Readonly<Record<string, ServiceChoices>> = {
  mysql: {
    env: { MYSQL_ROOT_PASSWORD: 'root', MYSQL_DATABASE: 'test' },
    ready:
      'MYSQL_PWD=$MYSQL_ROOT_PASSWORD "$(command -v mariadb || echo mysql)" -h 127.0.0.1 -u root -e "select 1" "$MYSQL_DATABASE"',
    testEnv: {
      MYSQL_TEST_HOST: '127.0.0.1',
      MYSQL_TEST_PORT: '3306',
      MYSQL_TEST_USER: 'root',
      MYSQL_TEST_PASSWD: 'root',
      MYSQL_TEST_DB: 'test',
      PDO_MYSQL_TEST_DSN: 'mysql:host=127.0.0.1;port=3306;dbname=test',
      PDO_MYSQL_TEST_HOST: '127.0.0.1',
      PDO_MYSQL_TEST_PORT: '3306',
      PDO_MYSQL_TEST_USER: 'root',
      PDO_MYSQL_TEST_PASS: 'root',
      PDO_MYSQL_TEST_DB: 'test',
    },
  },
  postgres: {
    env: { POSTGRES_PASSWORD: 'postgres', POSTGRES_DB: 'test' },
    ready: 'PGPASSWORD=$POSTGRES_PASSWORD psql -h 127.0.0.1 -U postgres -c "select 1" "$POSTGRES_DB"',
    testEnv: { PGSQL_TEST_CONNSTR: POSTGRES, PDO_PGSQL_TEST_DSN: `pgsql:${POSTGRES}` },
  },
  redis: { ready: 'redis-cli ping | grep PONG', testEnv: { REDIS_HOST: '127.0.0.1', REDIS_PORT: '6379' } },
  memcached: {
    // Its images have no client.
    ready: "grep -q ':2BCB 0*:0000 0A' /proc/net/tcp /proc/net/tcp6",
    testEnv: { MEMCACHED_HOST: '127.0.0.1', MEMCACHED_PORT: '11211' },
  },
};

/** Files of format 1 define these as services of their own, and their tests must get no variable of ours. */
const REPLACEABLE = ['redis', 'memcached'];

const ALIASES = new Map([
  ['mariadb', 'mysql'],
  ['postgresql', 'postgres'],
  ['pgsql', 'postgres'],
]);

/** A built-in service with what the file changes in it, or one that the file defines whole. */
export function parseService(text: string, custom: Readonly<Record<string, ServiceChoices>>): Service | Invalid {
  const name = ALIASES.get(text.toLowerCase()) ?? text.toLowerCase();
  const own = Object.entries(custom).find(([key]) => key === text || (ALIASES.get(key) ?? key) === name)?.[1];
  const isReplaced = REPLACEABLE.includes(name) && own?.image && own.ready;
  const base = Object.hasOwn(BUILT_IN_SERVICES, name) && !isReplaced ? BUILT_IN_SERVICES[name] : undefined;
  const { image, command, ready } = { ...base, ...own };
  if (ready && (base || image)) {
    const merged = (key: 'env' | 'testEnv'): Variables => ({ ...base?.[key], ...own?.[key] });
    return { name, image, command, ready, env: merged('env'), testEnv: merged('testEnv') };
  }
  const how = 'A service of your own needs an "image", and a "ready" command that succeeds once it takes requests.';
  if (own && Object.keys(own).length > 0) {
    return new Invalid(`the service "${text}" has no ${image ? '"ready" command' : '"image"'}`, how);
  }
  const known = [...new Set([...Object.keys(BUILT_IN_SERVICES), ...Object.keys(custom).filter((key) => key !== text)])];
  return new Invalid(`unknown service "${text}"`, `${suggest(text, known)}\n${how}`);
}
