import type { SuiteResult, TestResult } from './suite';

/** XML cannot hold most control characters even as references. */
const text = (value: string): string =>
  value
    .replace(/[^\t\n\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD')
    .replace(/[<>&"]/g, (letter) => `&#${letter.charCodeAt(0)};`);

function element(
  name: string,
  attributes: Readonly<Record<string, string | number | undefined>>,
  content = '',
): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${text(`${value}`)}"`,
  );
  return `<${name}${pairs.join('')}>${content}</${name}>\n`;
}

function caseOf(classname: string, { name, file, line, seconds, output, failure }: TestResult): string {
  const failed = failure ? element('failure', { message: failure.message.split('\n')[0] }, text(failure.message)) : '';
  return element(
    'testcase',
    { name, classname, file, line, time: seconds.toFixed(3) },
    failed + (output && element('system-out', {}, text(output))),
  );
}

function suiteOf({ program, tests, unreached }: SuiteResult): string {
  const skipped = unreached.map(({ file, line, expression }) =>
    element(
      'testcase',
      { name: `ASSERT ${expression}`, classname: program, file, line },
      element('skipped', { message: 'never reached' }),
    ),
  );
  const counts = {
    tests: tests.length + skipped.length,
    failures: tests.filter(({ failure }) => failure).length,
    errors: 0,
    skipped: skipped.length,
  };
  return element(
    'testsuite',
    { name: program, ...counts },
    `\n${[...tests.map((test) => caseOf(program, test)), ...skipped].join('')}`,
  );
}

/** An assertion that was never reached is a skipped test. */
export const junitOf = (suites: readonly SuiteResult[]): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', {}, `\n${suites.map(suiteOf).join('')}`)}`;
