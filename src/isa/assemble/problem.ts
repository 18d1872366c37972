import { InputError } from '../../parts/input-error';

/** A stretch of one statement's text, as offsets. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A broken rule, with the part of the statement that breaks it. No span means the whole statement. */
export class Problem extends InputError {
  constructor(
    message: string,
    readonly span?: Span,
  ) {
    super(message);
  }
}

/** "a, b or c" */
export const oneOf = (items: readonly string[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(', ')} or ${items.at(-1)}` : (items[0] ?? '');

/** Text from the source, cut to a length that suits a message. */
export const quoted = (text: string): string => `'${text.length > 60 ? `${text.slice(0, 57)}...` : text}'`;
