import { stringify } from 'yaml';
import type { FanOut } from './fan-out.js';
import { DURATION_FILES, INSTALL, MERGE, MERGED, planScript, SHARDS, shardScript } from './scripts.js';

const STYLE = { lineWidth: 0, aliasDuplicateObjects: false, version: '1.1', directives: false } as const;
const CACHE = { key: 'phpmatrix-durations', paths: DURATION_FILES };
const CHILD = 'phpmatrix-pipeline.yml';
const IMAGE = 'node:24';

/** What a job in a container needs in order to have an engine. */
const DOCKER = {
  services: [{ name: 'docker:dind', alias: 'docker' }],
  variables: {
    DOCKER_HOST: 'tcp://docker:2376',
    DOCKER_TLS_CERTDIR: '/certs',
    DOCKER_TLS_VERIFY: '1',
    DOCKER_CERT_PATH: '/certs/client',
  },
};

/** A job for each shard, and one that merges them. Without an image, the runners bring Node and an engine. */
export function gitlabPipeline(plan: FanOut, image?: string): string {
  const shards = plan.jobs.map(({ shard, number, arch }) => [
    `shard ${number}`,
    { extends: '.shard', variables: { SHARD: shard, SHARD_NUMBER: String(number), SHARD_ARCH: arch } },
  ]);
  const pipeline = {
    // A child pipeline has no jobs in a merge request unless it has rules.
    workflow: { rules: [{ when: 'always' }] },
    stages: ['test', 'merge'],
    default: { ...(image && { image }), before_script: [INSTALL] },
    '.shard': {
      stage: 'test',
      ...(image && { services: DOCKER.services }),
      variables: { ...(image && DOCKER.variables), PINS: plan.pins.replaceAll('$', '\\u0024') },
      script: shardScript(plan),
      artifacts: { when: 'always', paths: [`${SHARDS}/`], expire_in: '1 day' },
    },
    ...Object.fromEntries(shards),
    merge: {
      stage: 'merge',
      when: 'always',
      script: [MERGE],
      cache: { ...CACHE, policy: 'push', when: 'always' },
      artifacts: { when: 'always', paths: [`${MERGED}/`], reports: { junit: `${MERGED}/junit.xml` } },
    },
  };
  return `# Written by "phpmatrix plan". Its revisions are pinned, so write it anew for each run.\n${stringify(pipeline, STYLE)}`;
}

/** The pipeline that stays in the repository. It plans each time, and starts the result. */
export function gitlabStarter(fileWords: string): string {
  const pipeline = {
    'phpmatrix plan': {
      stage: 'test',
      image: IMAGE,
      script: [INSTALL, `${planScript(fileWords, `--format gitlab --image ${IMAGE}`)} >${CHILD}`],
      cache: { ...CACHE, policy: 'pull' },
      artifacts: { paths: [CHILD] },
    },
    phpmatrix: {
      stage: 'test',
      needs: ['phpmatrix plan'],
      trigger: { include: [{ artifact: CHILD, job: 'phpmatrix plan' }], strategy: 'depend' },
    },
  };
  return `# For runners that have Node and Docker themselves, remove "image" and "--image".\n${stringify(pipeline, STYLE)}`;
}
