import fs from 'node:fs';

/** The C library's numbers, which are not the host's. */
export const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  EIO: 5,
  EBADF: 9,
  EACCES: 13,
  EFAULT: 14,
  EEXIST: 17,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  EMFILE: 24,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  ENOSYS: 88,
  ENAMETOOLONG: 91,
  ELOOP: 92,
} as const;

export const failure = (code: keyof typeof ERRNO): Error => Object.assign(new Error(code), { code });

export interface OpenMode {
  readonly read: boolean;
  readonly write: boolean;
  readonly append: boolean;
  readonly create: boolean;
  readonly truncate: boolean;
  readonly exclusive: boolean;
}

export interface FileStatus {
  readonly mode: number;
  readonly size: number;
}

/** An open file, wherever it is kept. */
export interface Content {
  read(into: Uint8Array, position: number): number;
  write(bytes: Uint8Array, position: number): number;
  status(): FileStatus;
  close(): void;
}

export function openOnHost(path: string, mode: OpenMode): Content {
  const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_EXCL, O_NOFOLLOW = 0, O_NONBLOCK = 0 } = fs.constants;
  const access = mode.write ? (mode.read ? O_RDWR : O_WRONLY) : O_RDONLY;
  const flags = +mode.create * O_CREAT + +mode.truncate * O_TRUNC + +mode.exclusive * O_EXCL;
  // The path has no links left in it, and a pipe must not block the machine.
  const descriptor = fs.openSync(path, access | flags | O_NOFOLLOW | O_NONBLOCK);
  return {
    read: (into, position) => fs.readSync(descriptor, into, 0, into.length, position),
    write: (bytes, position) => fs.writeSync(descriptor, bytes, 0, bytes.length, position),
    status: () => fs.fstatSync(descriptor),
    close: () => fs.closeSync(descriptor),
  };
}
