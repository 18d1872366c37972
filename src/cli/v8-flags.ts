/** Flags for V8. They hold for a whole process, so only the command sets them, and only on versions that know them. */
import { setFlagsFromString } from 'node:v8';

export function tuneV8(versions: readonly number[], flags: readonly string[]): void {
  if (versions.includes(Number.parseInt(process.versions.v8, 10))) for (const flag of flags) setFlagsFromString(flag);
}
