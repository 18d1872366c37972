import { REGISTER_NAMES } from '../core/registers';
import { isHexBytes, wordFromHex, wordToHex } from '../rsp/hex';
import type { RemoteServer } from './server';

/** Older servers follow the PC with CC, five numbers about a Linux process, and IPEND. */
const LONG_LAYOUT: readonly string[] = [...REGISTER_NAMES, 'CC', '', '', '', '', '', 'IPEND'];

/** One core's registers, read once for each stop. */
export class RemoteRegisters {
  /** As the server wrote them: one that it cannot read is all `x`. */
  private words: string[] = [];
  private fresh = false;

  constructor(
    private readonly server: RemoteServer,
    private readonly core: number,
  ) {}

  forget(): void {
    this.fresh = false;
  }

  /** Undefined if the server does not give it. */
  read(name: string): number | undefined {
    if (!this.fresh) this.fetch();
    return this.lastKnown(name);
  }

  lastKnown(name: string): number | undefined {
    const word: string | undefined = this.words[LONG_LAYOUT.indexOf(name)];
    return word !== undefined && isHexBytes(word) ? wordFromHex(word) : undefined;
  }

  write(name: string, value: number): void {
    const index = LONG_LAYOUT.indexOf(name);
    if (index < 0) throw this.server.link.error(`has no register ${name}`);
    let reply = this.server.requestOf(this.core, `P${index.toString(16)}=${wordToHex(value)}`);
    if (reply === '') {
      this.fetch();
      reply = this.server.requestOf(this.core, `G${this.words.with(index, wordToHex(value)).join('')}`);
    }
    this.forget();
    if (reply !== 'OK') throw this.server.link.error(`refused to write ${name}`);
  }

  private fetch(): void {
    const reply = this.server.requestOf(this.core, 'g');
    const counts = [REGISTER_NAMES.length, LONG_LAYOUT.length];
    if (!counts.includes(reply.length / 8)) {
      const found = reply.length < 8 ? 'no registers' : `${reply.length / 2} bytes of registers`;
      throw this.server.link.fail(`sent ${found}, where a Blackfin has ${counts.join(' or ')} of 4 bytes`);
    }
    this.words = reply.match(/.{8}/gs) ?? [];
    this.fresh = true;
  }
}
