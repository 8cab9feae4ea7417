export interface ImageName {
  /** With its registry's host, if it names one. */
  readonly repository: string;
  readonly host?: string;
  readonly tag?: string;
  readonly digest?: string;
}

/** Takes apart `host:5000/team/php:8.4@sha256:…`. */
export function partsOfImage(name: string): ImageName {
  const [, repository = name, tag, digest] = /^(.*?)(?::([^/:@]+))?(?:@(.+))?$/.exec(name) ?? [];
  return { repository, host: /^([^/]*[.:][^/]*|localhost)\//.exec(repository)?.[1], tag, digest };
}
