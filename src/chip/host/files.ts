import fs from 'node:fs';
import path from 'node:path';
import type { Host } from './host';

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

/** A result, or an errno with a minus sign. */
export type Outcome<T> = T | number;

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

/** Every way in which a program reaches the host's console and files. Arguments and results are plain data. */
export interface Files {
  open(name: string, mode: OpenMode): number;
  close(descriptor: number): number;
  /** Undefined while standard input has nothing yet. */
  read(descriptor: number, length: number): Outcome<Uint8Array> | undefined;
  write(descriptor: number, bytes: Uint8Array): number;
  seek(descriptor: number, offset: number, from: 'start' | 'current' | 'end'): number;
  status(file: string | number): Outcome<FileStatus>;
  remove(name: string): number;
  rename(from: string, to: string): number;
  closeAll(): void;
}

interface OpenFile {
  readonly descriptor: number;
  readonly append: boolean;
  position: number;
}

const FIRST_FILE = 3;
const MOST_FILES = 64;
const CONSOLE: FileStatus = { mode: fs.constants.S_IFCHR | 0o620, size: 0 };

const failure = (code: keyof typeof ERRNO): Error => Object.assign(new Error(code), { code });

function attempt<T>(action: () => T): Outcome<T> {
  try {
    return action();
  } catch (error) {
    return -(ERRNO[(error as NodeJS.ErrnoException).code as keyof typeof ERRNO] ?? ERRNO.EIO);
  }
}

/** The console, and the files below one folder. */
export class GrantedFiles implements Files {
  private readonly files = new Map<number, OpenFile>();

  constructor(
    private readonly host: Host,
    private readonly folder: string | undefined,
  ) {}

  open(name: string, mode: OpenMode): number {
    return attempt(() => {
      const {
        O_RDONLY,
        O_WRONLY,
        O_RDWR,
        O_APPEND,
        O_CREAT,
        O_TRUNC,
        O_EXCL,
        O_NOFOLLOW = 0,
        O_NONBLOCK = 0,
      } = fs.constants;
      const access = mode.write ? (mode.read ? O_RDWR : O_WRONLY) : O_RDONLY;
      const flags =
        +mode.append * O_APPEND + +mode.create * O_CREAT + +mode.truncate * O_TRUNC + +mode.exclusive * O_EXCL;
      let number = FIRST_FILE;
      while (this.files.has(number)) number++;
      if (number >= MOST_FILES) throw failure('EMFILE');
      // A link that is still there leads nowhere yet, and could lead outside; a pipe could block for ever.
      const descriptor = fs.openSync(this.locate(name), access | flags | O_NOFOLLOW | O_NONBLOCK);
      this.files.set(number, { descriptor, append: mode.append, position: 0 });
      return number;
    });
  }

  close(descriptor: number): number {
    if (descriptor < FIRST_FILE) return 0;
    return attempt(() => {
      fs.closeSync(this.file(descriptor).descriptor);
      this.files.delete(descriptor);
      return 0;
    });
  }

  read(descriptor: number, length: number): Outcome<Uint8Array> | undefined {
    if (descriptor === 0) return this.host.input && length > 0 ? this.host.input(length) : new Uint8Array();
    return attempt(() => {
      const file = this.file(descriptor);
      const bytes = new Uint8Array(length);
      const count = fs.readSync(file.descriptor, bytes, 0, length, file.position);
      file.position += count;
      return bytes.slice(0, count);
    });
  }

  write(descriptor: number, bytes: Uint8Array): number {
    if (descriptor === 1 || descriptor === 2) {
      this.host.output(descriptor === 1 ? 'stdout' : 'stderr', bytes);
      return bytes.length;
    }
    return attempt(() => {
      const file = this.file(descriptor);
      if (file.append) file.position = fs.fstatSync(file.descriptor).size;
      const count = fs.writeSync(file.descriptor, bytes, 0, bytes.length, file.position);
      file.position += count;
      return count;
    });
  }

  seek(descriptor: number, offset: number, from: 'start' | 'current' | 'end'): number {
    if (descriptor < FIRST_FILE) return -ERRNO.ESPIPE;
    return attempt(() => {
      const file = this.file(descriptor);
      const position =
        offset + (from === 'start' ? 0 : from === 'current' ? file.position : fs.fstatSync(file.descriptor).size);
      if (position < 0 || position >= 2 ** 31) throw failure('EINVAL');
      file.position = position;
      return position;
    });
  }

  status(file: string | number): Outcome<FileStatus> {
    if (typeof file === 'number' && file < FIRST_FILE) return CONSOLE;
    return attempt(() => {
      const { mode, size } =
        typeof file === 'number' ? fs.fstatSync(this.file(file).descriptor) : fs.statSync(this.locate(file));
      return { mode, size };
    });
  }

  remove(name: string): number {
    return attempt(() => fs.unlinkSync(this.locate(name, false))) ?? 0;
  }

  rename(from: string, to: string): number {
    return attempt(() => fs.renameSync(this.locate(from, false), this.locate(to, false))) ?? 0;
  }

  closeAll(): void {
    for (const descriptor of this.files.keys()) this.close(descriptor);
  }

  private file(descriptor: number): OpenFile {
    const file = this.files.get(descriptor);
    if (!file) throw failure('EBADF');
    return file;
  }

  /** The real path of a name, which must lie in the folder after all links are followed. */
  private locate(name: string, followsLast = true): string {
    if (this.folder === undefined) return this.refuse(name, 'no folder is granted (--files, or "files" in a launch)');
    const root = fs.realpathSync(this.folder);
    const isInside = (candidate: string): boolean => {
      const relative = path.relative(root, candidate);
      return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
    };
    const wanted = path.resolve(root, name.replaceAll('\\', '/'));
    if (!isInside(wanted)) return this.refuse(name, 'it is outside the granted folder');
    const real =
      followsLast && fs.existsSync(wanted)
        ? fs.realpathSync(wanted)
        : path.join(fs.realpathSync(path.dirname(wanted)), path.basename(wanted));
    if (!isInside(real)) return this.refuse(name, 'a link leads outside the granted folder');
    if (!followsLast && real === root) throw failure('EISDIR');
    if (followsLast && fs.lstatSync(real, { throwIfNoEntry: false })?.isSymbolicLink()) throw failure('ELOOP');
    return real;
  }

  private refuse(name: string, reason: string): never {
    this.host.warn(`The program may not use the file ${JSON.stringify(name)}: ${reason}`);
    throw failure('EACCES');
  }
}
