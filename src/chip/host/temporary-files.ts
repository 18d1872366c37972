import { constants } from 'node:fs';
import { type Content, type FileStatus, failure, type OpenMode } from './file-content';

const MOST_FILES = 16;
const LARGEST_FILE = 8 << 20;

class MemoryFile implements Content {
  size = 0;
  private bytes = new Uint8Array();

  read(into: Uint8Array, position: number): number {
    const found = this.bytes.subarray(position, Math.min(this.size, position + into.length));
    into.set(found);
    return found.length;
  }

  write(bytes: Uint8Array, position: number): number {
    const end = position + bytes.length;
    if (end > LARGEST_FILE) throw failure('ENOSPC');
    if (end > this.bytes.length) {
      const old = this.bytes;
      this.bytes = new Uint8Array(Math.min(2 * end, LARGEST_FILE));
      this.bytes.set(old);
    }
    this.bytes.fill(0, this.size, position).set(bytes, position);
    this.size = Math.max(this.size, end);
    return bytes.length;
  }

  status(): FileStatus {
    return { mode: constants.S_IFREG | 0o600, size: this.size };
  }

  close(): void {}
}

/** A program's temporary files. They are kept in memory, so they need no grant and show nothing of the host. */
export class TemporaryFiles {
  private readonly files = new Map<string, MemoryFile>();

  named(name: string): MemoryFile {
    const file = this.files.get(name);
    if (!file) throw failure('ENOENT');
    return file;
  }

  open(name: string, { create, exclusive, truncate }: OpenMode): Content {
    if (create && this.files.has(name) && exclusive) throw failure('EEXIST');
    if (create && !this.files.has(name)) {
      if (this.files.size >= MOST_FILES) throw failure('ENOSPC');
      this.files.set(name, new MemoryFile());
    }
    const file = this.named(name);
    if (truncate) file.size = 0;
    return file;
  }

  remove(name: string): void {
    if (!this.files.delete(name)) throw failure('ENOENT');
  }

  rename(from: string, to: string): void {
    const file = this.named(from);
    this.files.delete(from);
    this.files.set(to, file);
  }

  clear(): void {
    this.files.clear();
  }
}
