import fs from 'node:fs';
import path from 'node:path';
import { type Content, ERRNO, type FileStatus, failure, type OpenMode, openOnHost } from './file-content';
import type { Host } from './host';
import { TemporaryFiles } from './temporary-files';

/** A result, or an errno with a minus sign. */
export type Outcome<T> = T | number;

export interface OpenFileState {
  readonly descriptor: number;
  readonly name: string;
  readonly mode: OpenMode;
  readonly position: number;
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
  openFiles(): readonly OpenFileState[];
  /** Makes these the open files, at their positions. No content changes. */
  reopen(files: readonly OpenFileState[]): void;
}

interface OpenFile {
  readonly name: string;
  readonly content: Content;
  readonly mode: OpenMode;
  position: number;
}

const FIRST_FILE = 3;
const MOST_FILES = 64;
const CONSOLE: FileStatus = { mode: fs.constants.S_IFCHR | 0o620, size: 0 };

function attempt<T>(action: () => T): Outcome<T> {
  try {
    return action();
  } catch (error) {
    return -(ERRNO[(error as NodeJS.ErrnoException).code as keyof typeof ERRNO] ?? ERRNO.EIO);
  }
}

/** The console, the files below one folder, and a /tmp of the program's own. */
export class GrantedFiles implements Files {
  private readonly files = new Map<number, OpenFile>();
  private readonly temporary = new TemporaryFiles();

  constructor(
    private readonly host: Host,
    private readonly folder: string | undefined,
  ) {}

  open(name: string, mode: OpenMode): number {
    return attempt(() => {
      let number = FIRST_FILE;
      while (this.files.has(number)) number++;
      if (number >= MOST_FILES) throw failure('EMFILE');
      this.files.set(number, { name, content: this.contentOf(name, mode), mode, position: 0 });
      return number;
    });
  }

  close(descriptor: number): number {
    if (descriptor < FIRST_FILE) return 0;
    return attempt(() => {
      this.file(descriptor).content.close();
      this.files.delete(descriptor);
      return 0;
    });
  }

  read(descriptor: number, length: number): Outcome<Uint8Array> | undefined {
    if (descriptor === 0) return this.host.input && length > 0 ? this.host.input(length) : new Uint8Array();
    return attempt(() => {
      const file = this.file(descriptor);
      const bytes = new Uint8Array(length);
      if (!file.mode.read) throw failure('EBADF');
      const count = file.content.read(bytes, file.position);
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
      if (!file.mode.write) throw failure('EBADF');
      if (file.mode.append) file.position = file.content.status().size;
      const count = file.content.write(bytes, file.position);
      file.position += count;
      return count;
    });
  }

  seek(descriptor: number, offset: number, from: 'start' | 'current' | 'end'): number {
    if (descriptor < FIRST_FILE) return -ERRNO.ESPIPE;
    return attempt(() => {
      const file = this.file(descriptor);
      const position =
        offset + (from === 'start' ? 0 : from === 'current' ? file.position : file.content.status().size);
      if (position < 0 || position >= 2 ** 31) throw failure('EINVAL');
      file.position = position;
      return position;
    });
  }

  status(file: string | number): Outcome<FileStatus> {
    if (typeof file === 'number' && file < FIRST_FILE) return CONSOLE;
    return attempt(() => {
      const { mode, size } =
        typeof file === 'number'
          ? this.file(file).content.status()
          : this.isTemporary(file)
            ? this.temporary.named(file).status()
            : fs.statSync(this.locate(file));
      return { mode, size };
    });
  }

  remove(name: string): number {
    return (
      attempt(() => (this.isTemporary(name) ? this.temporary.remove(name) : fs.unlinkSync(this.locate(name, false)))) ??
      0
    );
  }

  rename(from: string, to: string): number {
    if (this.isTemporary(from) && this.isTemporary(to)) return attempt(() => this.temporary.rename(from, to)) ?? 0;
    return attempt(() => fs.renameSync(this.locate(from, false), this.locate(to, false))) ?? 0;
  }

  closeAll(): void {
    for (const descriptor of this.files.keys()) this.close(descriptor);
    this.temporary.clear();
  }

  openFiles(): readonly OpenFileState[] {
    return [...this.files].map(([descriptor, { name, mode, position }]) => ({ descriptor, name, mode, position }));
  }

  reopen(files: readonly OpenFileState[]): void {
    for (const [descriptor, { name }] of this.files)
      if (!files.some((file) => file.descriptor === descriptor && file.name === name)) this.close(descriptor);
    for (const { descriptor, name, mode, position } of files) {
      const open = this.files.get(descriptor);
      if (open && open.mode !== mode) this.close(descriptor);
      const asItIs = { ...mode, create: false, truncate: false, exclusive: false };
      const content = open?.mode === mode ? open.content : attempt(() => this.contentOf(name, asItIs));
      if (typeof content === 'number')
        this.host.warn(`The program had the file ${JSON.stringify(name)} open, and it cannot be opened again`);
      else this.files.set(descriptor, { name, content, mode, position });
    }
  }

  private contentOf(name: string, mode: OpenMode): Content {
    return this.isTemporary(name) ? this.temporary.open(name, mode) : openOnHost(this.locate(name), mode);
  }

  /** The names that `tmpnam` and `tmpfile` make, unless the granted folder is that very one. */
  private isTemporary(name: string): boolean {
    return /^\/tmp\/+[^/]+$/.test(name) && this.folder !== '/tmp';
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
