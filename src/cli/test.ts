import { relative } from 'node:path';
import { Coverage } from '../debug/analysis/coverage';
import { readProgram } from '../debug/launch';
import type { LaunchOptions } from '../debug/options';
import { checkOutputPaths } from '../debug/output-paths';
import { writeOutputFile } from '../debug/write-file';
import { InputError } from '../parts/input-error';
import { programsIn } from '../testing/discover';
import { junitOf } from '../testing/junit';
import { neverReached, printable, verdictOf } from '../testing/report';
import { Suite, type SuiteResult, type TestResult } from '../testing/suite';
import { parseLaunch } from './arguments';
import { Terminal, writeFully } from './terminal';
import { tuneForEmulation } from './tuning';

const print = (line: string): void => writeFully(1, `${printable(line)}\n`);

function printResult(result: TestResult): void {
  const { failure, output } = result;
  print(`  ${verdictOf(result)}`);
  if (failure) print(printable(`${failure.message}\n${output}`).trimEnd().replace(/^/gm, '        '));
}

/** A program that cannot be read counts as a failed test, so that the others still run. */
async function runProgram(
  options: LaunchOptions,
  program: string,
  coverage: Coverage | undefined,
): Promise<SuiteResult> {
  print(program);
  try {
    const image = await readProgram({ ...options, program }, new Terminal());
    const result = await new Suite({ ...options, program }, image as NonNullable<typeof image>).run(
      printResult,
      coverage,
    );
    for (const assertion of result.unreached) print(`  ${neverReached(assertion, (path) => relative('.', path))}`);
    return result;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const place = { file: program, line: undefined };
    const test = {
      name: 'load',
      ...place,
      cycles: 0,
      seconds: 0,
      output: '',
      failure: { message: error.message, ...place },
    };
    printResult(test);
    return { program, tests: [test], unreached: [] };
  }
}

export async function main(args: readonly string[]): Promise<number> {
  tuneForEmulation();
  const { options, values, positionals } = parseLaunch(args, { junit: { type: 'string' } }, false);
  const coverage = options.coverage === undefined ? undefined : new Coverage();
  const suites: SuiteResult[] = [];
  const programs = [...programsIn(positionals.length > 0 ? positionals : ['.'])];
  const reports = typeof values.junit === 'string' ? [values.junit] : [];
  checkOutputPaths({ ...options, sources: [...programs, ...(options.sources ?? [])] }, (path) => path, reports);
  for (const program of programs) suites.push(await runProgram({ ...options, args: [] }, program, coverage));
  const tests = suites.flatMap((suite) => suite.tests);
  if (tests.length === 0)
    throw new InputError(
      options.test ? `There is no test named ${options.test}` : 'No program here has a test_* function',
    );

  for (const path of reports) writeOutputFile(path, junitOf(suites));
  if (options.coverage !== undefined && coverage) writeOutputFile(options.coverage, coverage.toLcov());
  const failed = tests.filter(({ failure }) => failure).length;
  const unreached = suites.flatMap((suite) => suite.unreached).length;
  print(`${tests.length - failed} passed, ${failed} failed${unreached > 0 ? `, ${unreached} never reached` : ''}`);
  return failed > 0 ? 1 : 0;
}
