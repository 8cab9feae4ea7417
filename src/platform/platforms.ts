export type Endian = 'little' | 'big';

export interface Platform {
  readonly arch: string;
  /** The name that dpkg and apt use. */
  readonly debian: string;
  /** The name that images have for it. */
  readonly docker: string;
  readonly aliases: readonly string[];
  readonly intSize: 4 | 8;
  readonly endian: Endian;
  /** The GNU triplet, which prefixes the compiler's name. */
  readonly triplet: string;
  /** The folder under /usr/lib that holds its libraries. */
  readonly multiarch: string;
  readonly cflags: readonly string[];
  /** The 64-bit architecture whose processors may run it without an emulator. */
  readonly subsetOf?: string;
  /** QEMU's name for it. */
  readonly qemu: string;
  /** What `uname -m` starts with on it. */
  readonly machine: string;
  readonly elf: {
    readonly machine: number;
    readonly flags: number;
    /** Machine code, in hex, for the system call `exit(42)`. That of i386 first calls `socketcall`, and adds 1 if it fails. */
    readonly exit42: string;
  };
}

export const PLATFORMS: readonly Platform[] = [
  {
    arch: 'amd64',
    debian: 'amd64',
    docker: 'linux/amd64',
    aliases: ['x86_64', 'x86-64', 'x64'],
    intSize: 8,
    endian: 'little',
    triplet: 'x86_64-linux-gnu',
    multiarch: 'x86_64-linux-gnu',
    cflags: [],
    qemu: 'x86_64',
    machine: 'x86_64',
    elf: { machine: 62, flags: 0, exit42: 'b83c000000bf2a0000000f05' },
  },
  {
    arch: 'i386',
    debian: 'i386',
    docker: 'linux/386',
    aliases: ['i686', '386', 'x86', 'x32', 'ia32'],
    intSize: 4,
    endian: 'little',
    triplet: 'i686-linux-gnu',
    multiarch: 'i386-linux-gnu',
    // As in php-src's own 32-bit job, so that its failures reproduce.
    cflags: ['-msse2'],
    subsetOf: 'amd64',
    qemu: 'i386',
    machine: 'i686',
    elf: { machine: 3, flags: 0, exit42: '6a006a016a0189e1bb01000000b866000000cd80c1e81f8d582ab801000000cd80' },
  },
  {
    arch: 'arm64',
    debian: 'arm64',
    docker: 'linux/arm64',
    aliases: ['aarch64', 'arm64/v8'],
    intSize: 8,
    endian: 'little',
    triplet: 'aarch64-linux-gnu',
    multiarch: 'aarch64-linux-gnu',
    cflags: [],
    qemu: 'aarch64',
    machine: 'aarch64',
    elf: { machine: 183, flags: 0, exit42: '400580d2a80b80d2010000d4' },
  },
  {
    arch: 'armhf',
    debian: 'armhf',
    docker: 'linux/arm/v7',
    aliases: ['arm', 'armv7', 'armv7l', 'arm/v7'],
    intSize: 4,
    endian: 'little',
    triplet: 'arm-linux-gnueabihf',
    multiarch: 'arm-linux-gnueabihf',
    cflags: [],
    subsetOf: 'arm64',
    qemu: 'arm',
    machine: 'armv',
    elf: { machine: 40, flags: 0x05000400, exit42: '2a00a0e30170a0e3000000ef' },
  },
  {
    arch: 'ppc64le',
    debian: 'ppc64el',
    docker: 'linux/ppc64le',
    aliases: ['ppc64el', 'powerpc64le'],
    intSize: 8,
    endian: 'little',
    triplet: 'powerpc64le-linux-gnu',
    multiarch: 'powerpc64le-linux-gnu',
    cflags: [],
    qemu: 'ppc64le',
    machine: 'ppc64le',
    elf: { machine: 21, flags: 2, exit42: '010000382a00603802000044' },
  },
  {
    arch: 's390x',
    debian: 's390x',
    docker: 'linux/s390x',
    aliases: [],
    intSize: 8,
    endian: 'big',
    triplet: 's390x-linux-gnu',
    multiarch: 's390x-linux-gnu',
    cflags: [],
    qemu: 's390x',
    machine: 's390x',
    elf: { machine: 22, flags: 0, exit42: 'a729002a0a01' },
  },
  {
    arch: 'riscv64',
    debian: 'riscv64',
    docker: 'linux/riscv64',
    aliases: ['rv64'],
    intSize: 8,
    endian: 'little',
    triplet: 'riscv64-linux-gnu',
    multiarch: 'riscv64-linux-gnu',
    cflags: [],
    qemu: 'riscv64',
    machine: 'riscv64',
    elf: { machine: 243, flags: 5, exit42: '1305a0029308d00573000000' },
  },
];

/** Finds a platform by its name or an alias, in any letter case, with or without Docker's `linux/`. */
export function findPlatform(name: string): Platform | undefined {
  const wanted = name.toLowerCase().replace(/^linux\//, '');
  return PLATFORMS.find(({ arch, aliases }) => arch === wanted || aliases.includes(wanted));
}

/** The platforms tested when none are named: the engine's own, and i386. */
export function defaultPlatforms(own: Platform): Platform[] {
  return [own, ...PLATFORMS.filter((platform) => platform.arch === 'i386' && platform !== own)];
}

/** Whether an engine of the platform `own` may run this one without an emulator. Only a probe can say that it does. */
export function mayRunNatively(platform: Platform, own: Platform): boolean {
  return platform === own || platform.subsetOf === own.arch;
}
