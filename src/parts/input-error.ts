/** A fault in what the user gave. Front ends show its message alone, with no stack trace. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
