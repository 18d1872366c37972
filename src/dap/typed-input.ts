/** What the user has typed for the program, until the program reads it. */
export class TypedInput {
  private unread = Buffer.alloc(0);
  private hasEnded = false;

  write(text: string): void {
    this.unread = Buffer.concat([this.unread, Buffer.from(text)]);
    this.hasEnded = false;
  }

  end(): void {
    this.hasEnded = true;
  }

  /** No bytes at the end, and undefined while more may come. */
  read(length: number): Uint8Array | undefined {
    if (this.unread.length === 0 && !this.hasEnded) return undefined;
    const bytes = this.unread.subarray(0, length);
    this.unread = this.unread.subarray(length);
    return bytes;
  }
}
