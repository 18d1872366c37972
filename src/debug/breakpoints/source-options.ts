/** A breakpoint's condition, hit count and log message, from the text that a user typed. */
import { InputError } from '../../parts/input-error';
import type { Source } from '../source/api';
import type { TargetCore } from '../target';
import type { BreakpointRequest, Trigger } from './breakpoint';
import { parseHitCondition } from './hit-condition';

export interface BreakpointTexts {
  readonly condition?: string;
  readonly hitCondition?: string;
  /** Each `{expression}` in it is replaced by its value. */
  readonly logMessage?: string;
}

export function compileOptions(
  { condition, hitCondition, logMessage }: BreakpointTexts,
  trigger: Trigger,
  source: Source,
): Pick<BreakpointRequest, 'condition' | 'isConditionPure' | 'hitCondition' | 'log'> {
  return {
    condition: condition?.trim() ? compileCondition(condition, trigger, source) : undefined,
    isConditionPure: Boolean(condition?.trim()),
    hitCondition: hitCondition?.trim() ? parseHitCondition(hitCondition) : undefined,
    log: logMessage ? (core) => interpolate(logMessage, core, source) : undefined,
  };
}

/** A name may mean another variable, or live in another place, at each address. */
function compileCondition(text: string, trigger: Trigger, source: Source): (core: TargetCore) => boolean {
  if (trigger.kind !== 'code') return source.condition(text);
  const { addresses } = trigger;
  const tests = addresses.map((address) => source.condition(text, address));
  return tests.length === 1 ? tests[0] : (core) => tests[addresses.indexOf(core.pc)](core);
}

function interpolate(message: string, core: TargetCore, source: Source): string {
  return message.replace(/\{([^{}]+)\}/g, (_, expression: string) => {
    try {
      return source.evaluate(expression, core, { readOnly: true }).text();
    } catch (error) {
      if (error instanceof InputError) return `<${error.message}>`;
      throw error;
    }
  });
}
