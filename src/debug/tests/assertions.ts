/** Comments such as `// ASSERT R0 == 5` become breakpoints that stop when the expression is false. */
import { statSync } from 'node:fs';
import { posix } from 'node:path';
import { InputError } from '../../parts/input-error';
import { isAssemblySource } from '../assembler-options';
import type { Session } from '../session';
import type { Source } from '../source/api';
import type { TargetCore } from '../target';
import { readSourceLines } from './source-lines';

const COMMENT = /^((?:[^"/]|"(?:[^"\\]|\\.)*"|\/(?![/*]))*?)(?:\/\/|\/\*+|^\s*#)\s*ASSERT\s+(.*?)\s*(?:\*\/.*)?$/;
const LABEL = /^\s*[\w.$]+\s*:/;
const LONGEST_LINE = 2000;
/** What an assertion may name: a register or variable with its members and subscripts, or a load. */
const OPERAND = /(?<![\w.])(?:[A-Za-z_]\w*|(?=\[))(?:\.\w+|->\w+|\[[^[\]]*\])*/g;

export interface Assertion {
  readonly file: string;
  readonly line: number;
  readonly expression: string;
  /** Where it is checked; empty if no code is near. */
  readonly addresses: readonly number[];
  /** If it follows a line: where that line begins. It is then checked only on the way from there. */
  readonly follows?: readonly number[];
}

type Anchor = Pick<Assertion, 'addresses' | 'follows'>;

function after(source: Source, file: string, line: number): Anchor {
  const stretches = source.lines.statementsIn(file).filter((each) => each.line === line);
  const follows = stretches.map(({ start }) => start);
  return { follows, addresses: stretches.map(({ end }) => end).filter((end) => !follows.includes(end)) };
}

/** An assertion beside code holds after that code; one on a line of its own, between its neighbours. */
function anchorOf(source: Source, file: string, texts: readonly string[], line: number): Anchor {
  const beside = after(source, file, line);
  if (beside.addresses.length > 0) return beside;
  const next = source.breakpointsAtLine(file, line);
  const hasLabel = (from: number, to: number): boolean => texts.slice(from, to).some((text) => LABEL.test(text));
  const previous = source.lines.statementsIn(file).findLast((each) => each.line < line)?.line;
  // Other paths join at a label, and the assertion says nothing of them.
  const precedesLabel = isAssemblySource(file) && (!next || hasLabel(line, next.line));
  if (precedesLabel && previous !== undefined && !hasLabel(previous, line)) return after(source, file, previous);
  return { addresses: next?.addresses ?? [] };
}

export function findAssertions(source: Source): Assertion[] {
  return source.lines.files.flatMap((file) => {
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return [];
    const texts = readSourceLines(file);
    return texts.flatMap((text, index) => {
      const expression =
        text.includes('ASSERT') && text.length < LONGEST_LINE ? COMMENT.exec(text)?.[2].replace(/;$/, '') : undefined;
      return expression ? { file, line: index + 1, expression, ...anchorOf(source, file, texts, index + 1) } : [];
    });
  });
}

/** `R0 is 0x00000004, total is 12`. */
function operandsOf(expression: string, source: Source, core: TargetCore): string {
  return [...new Set(expression.match(OPERAND))]
    .flatMap((operand) => {
      try {
        return operand ? `${operand} is ${source.evaluate(operand, core, { readOnly: true }).text()}` : [];
      } catch (error) {
        if (error instanceof InputError) return [];
        throw error;
      }
    })
    .join(', ');
}

export interface AssertionListener {
  reached?(assertion: Assertion): void;
  failed(assertion: Assertion, message: string): void;
}

/** Throws InputError for an assertion that cannot be understood. */
export function plantAssertions(
  { source, breakpoints }: Session,
  assertions: readonly Assertion[],
  listener: AssertionListener,
): void {
  for (const assertion of assertions) {
    const { file, line, expression, addresses, follows } = assertion;
    const label = `ASSERT ${expression} (${posix.basename(file)}:${line})`;
    const tests = addresses.map((address) => {
      try {
        return source.condition(expression, address);
      } catch (error) {
        throw error instanceof InputError
          ? new InputError(`${file}:${line}: ASSERT ${expression}: ${error.message}`)
          : error;
      }
    });
    let isDue = !follows;
    const fails = (core: TargetCore): boolean => {
      const holds = isDue ? tests[addresses.indexOf(core.pc)] : undefined;
      isDue = !follows || follows.includes(core.pc) || (isDue && !holds);
      if (!holds) return false;
      listener.reached?.(assertion);
      if (holds(core)) return false;
      listener.failed(assertion, [`${label} failed`, operandsOf(expression, source, core)].filter(Boolean).join(': '));
      return true;
    };
    const trigger = { kind: 'code', addresses: [...addresses, ...(follows ?? [])], software: true } as const;
    if (addresses.length > 0) breakpoints.add({ trigger, label, condition: fails });
  }
}
