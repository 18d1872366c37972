/** Runs the `test_*` functions and the comment assertions of one program. */
import type { Coverage } from '../debug/analysis/coverage';
import { Profile } from '../debug/analysis/profile';
import type { LaunchOptions } from '../debug/options';
import { openSource } from '../debug/source/source';
import type { Stop } from '../debug/stop';
import { type Assertion, findAssertions, plantAssertions } from '../debug/tests/assertions';
import { type TestFunction, testsOf, WHOLE_PROGRAM } from '../debug/tests/test-functions';
import type { Image } from '../image/image';
import { DEFAULT_MODEL } from '../parts/catalog';
import { InputError } from '../parts/input-error';
import { DEFAULT_BUDGET, Harness } from './harness';

export interface Failure {
  readonly message: string;
  readonly file: string | undefined;
  readonly line: number | undefined;
}

export interface TestResult extends Omit<TestFunction, 'address'> {
  readonly cycles: number;
  readonly seconds: number;
  readonly output: string;
  readonly failure: Failure | undefined;
}

export interface SuiteResult {
  readonly program: string;
  readonly tests: readonly TestResult[];
  /** Only known when every test has run. */
  readonly unreached: readonly Pick<Assertion, 'file' | 'line' | 'expression'>[];
}

export class Suite {
  readonly tests: readonly TestFunction[];
  private readonly assertions: readonly Assertion[];
  private readonly reached = new Set<Assertion>();

  /** A program with no `test_*` function is one test. */
  constructor(
    private readonly options: LaunchOptions,
    private readonly image: Image,
  ) {
    const functions = testsOf(image);
    const address = image.symbols.named('main')?.address ?? image.entry;
    const { file, line } = image.lines.at(address) ?? {};
    this.tests = functions.length > 0 ? functions : [{ name: WHOLE_PROGRAM, address, file, line }];
    this.assertions = findAssertions(openSource(image, options.model ?? DEFAULT_MODEL));
  }

  /** Each test gets a machine of its own. */
  async run(onResult: (result: TestResult) => void, coverage?: Coverage): Promise<SuiteResult> {
    const chosen = this.tests.filter(
      ({ name }) => this.options.test === undefined || name === this.options.test.replace(/^_/, ''),
    );
    const tests: TestResult[] = [];
    for (const { name, file, line } of chosen) {
      const started = performance.now();
      const outcome = await this.runOne(name, coverage).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        return { cycles: 0, output: '', failure: { message: error.message, file, line } };
      });
      tests.push({ name, file, line, ...outcome, seconds: (performance.now() - started) / 1000 });
      onResult(tests[tests.length - 1]);
    }
    const missed = chosen.length === this.tests.length ? this.assertions.filter((each) => !this.reached.has(each)) : [];
    return {
      program: this.image.path,
      tests,
      unreached: missed.map(({ file, line, expression }) => ({ file, line, expression })),
    };
  }

  private async runOne(
    test: string,
    coverage: Coverage | undefined,
  ): Promise<Pick<TestResult, 'cycles' | 'output' | 'failure'>> {
    const { options, image } = this;
    const harness = await Harness.start({ ...options, test, coverage: undefined }, image);
    const { session, target, console } = harness;
    try {
      const { machine } = target;
      const profiles = coverage ? machine.cores.map((core) => new Profile(core, image)) : [];
      let failed: Failure | undefined;
      plantAssertions(session, this.assertions, {
        reached: (assertion) => this.reached.add(assertion),
        failed({ file, line }, message) {
          failed ??= { message, file, line };
        },
      });
      const start = machine.clock;
      const stop = await harness.resume({ kind: 'continue' }, options.maxCycles ?? DEFAULT_BUDGET);
      coverage?.add(image, profiles);
      const output = console.text + console.warnings.map((warning) => `warning: ${warning}\n`).join('');
      return {
        cycles: machine.clock - start,
        output,
        failure: stop.status === 0 ? undefined : this.failureAt(harness, stop, failed),
      };
    } finally {
      session.close();
    }
  }

  private failureAt(harness: Harness, stop: Stop, assertion: Failure | undefined): Failure {
    const { file, line } = assertion ?? this.image.lines.at(stop.pc) ?? {};
    // A breakpoint that is no failed assertion is one whose expression could not be evaluated, which a warning tells.
    const cause =
      assertion?.message ??
      (stop.reason === 'breakpoint' ? harness.console.warnings.at(-1) : undefined) ??
      stop.explanation;
    return { message: [cause, ...harness.stackOf(stop)].join('\n'), file, line };
  }
}
