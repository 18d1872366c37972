/** Console and file I/O of VisualDSP++ programs, which a debugger serves when the PC reaches `__primIO`. */
import type { Core } from '../../core/core';
import type { Files } from './files';
import { BadAddress, ProgramMemory } from './program-memory';

/** The words of a request. */
// biome-ignore format: a table
enum Word { Operation, File, Flags, Buffer, Desired, Completed, Next }
// biome-ignore format: a table
enum Operation { Open = 100, Read, Write, Close, Seek, Remove, Rename }

const MOST_REQUESTS = 64;

/** Returns false while it waits for input. */
function serve(core: Core, memory: ProgramMemory, files: Files, block: number): boolean {
  const word = (index: Word): number => memory.word(block, index);
  const answer = (index: Word, result: number): void => memory.writeWord(block + 4 * index, Math.max(result, -1));
  const name = (): string => memory.name(word(Word.Buffer));
  const flag = (mask: number): boolean => (word(Word.Flags) & mask) !== 0;
  const length = word(Word.Desired);
  switch (word(Word.Operation)) {
    case Operation.Open: {
      const mode = {
        read: flag(1),
        write: flag(2),
        append: flag(4),
        truncate: flag(8),
        create: flag(0x10),
        exclusive: false,
      };
      answer(Word.File, files.open(name(), mode));
      break;
    }
    case Operation.Read: {
      const bytes = files.read(word(Word.File), memory.room(word(Word.Buffer), length));
      if (bytes === undefined) return false;
      if (typeof bytes === 'object') memory.write(word(Word.Buffer), bytes);
      answer(Word.Completed, typeof bytes === 'object' ? bytes.length : bytes);
      break;
    }
    case Operation.Write:
      answer(Word.Completed, files.write(word(Word.File), memory.bytes(word(Word.Buffer), length)));
      break;
    case Operation.Close:
      files.close(word(Word.File));
      break;
    case Operation.Seek:
      answer(
        Word.Completed,
        files.seek(word(Word.File), word(Word.Desired) | 0, flag(4) ? 'end' : flag(2) ? 'current' : 'start'),
      );
      break;
    case Operation.Remove:
      answer(Word.Completed, files.remove(name()));
      break;
    case Operation.Rename:
      answer(Word.Completed, files.rename(name(), memory.name(word(Word.Desired))));
      break;
    default:
      core.surroundings.warn(`VisualDSP++ I/O request ${word(Word.Operation)} is not served`);
  }
  return true;
}

/** Serves the chain of requests that starts at `first`. Returns false while it waits for input. */
export function servePrimitiveIo(core: Core, files: Files, first: number): boolean {
  const memory = new ProgramMemory(core);
  try {
    for (
      let block = first, count = 0;
      block !== 0 && count < MOST_REQUESTS;
      block = memory.word(block, Word.Next), count++
    ) {
      if (!serve(core, memory, files, block)) return false;
    }
  } catch (error) {
    if (!(error instanceof BadAddress)) throw error;
    core.surroundings.warn('A VisualDSP++ I/O request points outside memory');
  }
  return true;
}
