/** Prepares V8 for emulation. */
import { warmInterpreter } from '../engine/evaluate/interpreter';
import { tuneV8 } from './v8-flags';

const EMULATION_FLAGS = [
  // Translated code never recurses, and its loops end with the budget.
  '--no-wasm-stack-checks',
  // It is hot when it is made, so the other core should optimise it early.
  '--wasm-tiering-budget=300000',
  '--no-wasm-loop-unrolling',
  '--no-parallel-scavenge',
];

/** Call it before any WebAssembly runs: V8 dies if a flag changes between two phases of a compilation on another thread. */
export function tuneForEmulation(): void {
  tuneV8([11], EMULATION_FLAGS);
  warmInterpreter();
}

/** A program that has asked the model this often will go on doing so. */
const MANY_CALLS = 500;

/** Most JavaScript of a short run only translates, and V8 should not spend the other core on it. Interrupts change that. */
export class RunTuning {
  private isEager = false;

  constructor() {
    tuneV8([11], ['--interrupt-budget=400000']);
  }

  consider(callsOfTheModel: number): void {
    if (this.isEager || callsOfTheModel < MANY_CALLS) return;
    this.isEager = true;
    tuneV8([11], ['--interrupt-budget=30000']);
  }
}
