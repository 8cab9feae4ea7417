import { PhpMatrixError } from '../core/error.js';
import type { Refusal } from '../engine/engine.js';
import type { Platform } from '../platform/platforms.js';
import type { Family } from './system.js';

const INSTALL_ENGINE: Readonly<Record<Family, string>> = {
  debian: 'Run "phpmatrix doctor --fix".',
  fedora: 'Run "sudo dnf install moby-engine && sudo systemctl enable --now docker", and join the docker group.',
  arch: 'Run "sudo pacman -S docker && sudo systemctl enable --now docker", and join the docker group.',
  linux: 'Install Docker or Podman from your distribution and start its service, or set DOCKER_HOST.',
  macos: 'Install and start Docker Desktop, OrbStack or Colima.',
  windows: 'Install Docker Desktop, turn on its WSL integration, and run phpmatrix inside WSL.',
};

const INSTALL_EMULATORS: Readonly<Partial<Record<Family, string>>> = {
  fedora: 'sudo dnf install qemu-user-static',
  arch: 'sudo pacman -S qemu-user-static',
};

export function engineRemedy(family: Family, refusals: readonly Refusal[]): string {
  const chosen = refusals.find(({ endpoint }) => endpoint.binding)?.endpoint;
  if (refusals.some(({ denied }) => denied)) {
    const join = 'Join the group that owns the socket ("sudo usermod -aG docker $USER") and log in again.';
    return chosen || family !== 'debian' ? join : `${join} Or run "phpmatrix doctor --fix" for a private engine.`;
  }
  if (chosen)
    return `Start the engine at ${chosen.address}, or unset ${chosen.origin === 'DOCKER_HOST' ? chosen.origin : 'DOCKER_CONTEXT'}.`;
  return INSTALL_ENGINE[family];
}

export function emulatorRemedy(family: Family, platform: Platform, sharesKernel: boolean): string {
  const fix = `phpmatrix doctor --fix --arch ${platform.arch}`;
  if (!sharesKernel) return `The engine runs on another kernel. "${fix}" registers QEMU there, after asking.`;
  if (family === 'debian') return `Run "${fix}".`;
  const install = INSTALL_EMULATORS[family];
  return install ? `Run "${install}", then "${fix}".` : `Install qemu-${platform.qemu}-static, then run "${fix}".`;
}

export function noSockets({ arch }: Platform): PhpMatrixError {
  const hint = 'Its seccomp profile must allow "socketcall". That of Docker 29.4.2 does not, so update Docker.';
  return new PhpMatrixError('host', `the engine lets no ${arch} program open a socket`, hint);
}
