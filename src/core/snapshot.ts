import { Control } from '../engine/layout';
import { STATE_SIZE } from '../isa/state';
import { clone } from './clone';
import type { Core } from './core';
import type { Stateful } from './surroundings';
import type { PipelineState } from './timing/pipeline';

export type UnitStates = Readonly<Record<string, object>>;

export interface CoreSnapshot {
  readonly pc: number;
  readonly clock: number;
  readonly pipeline: PipelineState;
  /** The engine's record of jumps, then the slots. */
  readonly words: Uint8Array;
  readonly mmrs: Readonly<Record<string, number>>;
  readonly units: UnitStates;
}

export function saveUnits(units: Readonly<Record<string, Stateful>>): UnitStates {
  const states: Record<string, object> = {};
  for (const name in units) states[name] = clone(units[name].state);
  return states;
}

export function restoreUnits(units: Readonly<Record<string, Stateful>>, saved: UnitStates): void {
  const states = clone(saved);
  for (const [name, unit] of Object.entries(units)) {
    if (unit.load) unit.load(states[name]);
    else Object.assign(unit.state, states[name]);
  }
  for (const unit of Object.values(units)) unit.restored?.();
}

function wordsOf({ engine: { layout } }: Core): Uint8Array {
  return layout.arena.bytes.subarray(layout.control + Control.JumpCursor, layout.state + STATE_SIZE);
}

export function saveCore(core: Core): CoreSnapshot {
  const { pc, clock, context } = core.engine;
  core.trace.catchUp();
  const pipeline = core.pipeline.stateOf(context);
  return { pc, clock, pipeline, words: wordsOf(core).slice(), mmrs: core.mmrs.save(), units: saveUnits(core.units) };
}

export function restoreCore(core: Core, { pc, clock, pipeline, words, mmrs, units }: CoreSnapshot): void {
  wordsOf(core).set(words);
  core.engine.clock = clock;
  core.engine.goTo(pc, core.pipeline.contextOf(pipeline, core.isUser));
  core.mmrs.restore(mmrs);
  restoreUnits(core.units, units);
}
