/** Marks everything that we create. Nothing without it is ever removed. */
export const OWNER = 'phpmatrix.owner';
/** What an image is for: `base`, `toolchain`, `build`, `service` or `probe`. */
export const ROLE = 'phpmatrix.role';

export type Labels = Readonly<Record<string, string>>;

export function ownerLabel(namespace: string): Labels {
  return { [OWNER]: namespace };
}

export function labelFilter(labels: Labels): { label: string[] } {
  return { label: Object.entries(labels).map(([key, value]) => `${key}=${value}`) };
}

/** Labels as the Dockerfile instructions that import and commit accept. */
export function labelChanges(labels: Labels): string[] {
  return Object.entries(labels).map(([key, value]) => `LABEL ${key}=${JSON.stringify(value)}`);
}

/** Podman's filter for images goes wrong with more than one label, so any beyond the owner's are checked here. */
export function hasLabels(image: { readonly Labels?: Labels | null }, labels: Labels): boolean {
  return Object.entries(labels).every(([key, value]) => image.Labels?.[key] === value);
}
