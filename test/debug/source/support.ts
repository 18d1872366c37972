import { readFileSync } from 'node:fs';
import { launch } from '../../../src/debug/launch';
import { openSource } from '../../../src/debug/source/source';
import { fixture } from '../session-support';

export const lineIn = (file: string, comment: string) =>
  readFileSync(fixture(file), 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(`/* ${comment} */`)) + 1;

/** A machine that is stepped by hand, and the source's view of it. `hasSymbols: false` keeps the program from the view. */
export async function inspect(program: string, { hasSymbols = true } = {}) {
  const warnings: string[] = [];
  const { machine, image } = await launch({ program }, { output() {}, warn: (text) => warnings.push(text) });
  const [core] = machine.cores;
  const source = openSource(hasSymbols ? image : undefined, 'bf533');
  const frames = () => [...source.frames(core)];
  const runTo = (addresses: number[]) => {
    core.pod.attached = true;
    core.pod.setBreakpoints(addresses);
    core.pod.passBreakpoint();
    const halt = machine.run(1_000_000);
    if (halt?.kind !== 'breakpoint') throw new Error(`The program stopped for ${halt?.kind}`);
  };
  return {
    ...{ machine, core, image, source, warnings, frames },
    toLabel: (name: string) => runTo([image.symbols.named(name).address]),
    toLine: (file: string, comment: string) => runTo(source.breakpointsAtLine(file, lineIn(file, comment)).addresses),
    stack: () => frames().map(({ name }) => name),
    show: (expression: string, level = 0) => source.evaluate(expression, frames()[level]).text(),
    scope: (kind: string, level = 0) => {
      const scope = frames()
        [level].scopes()
        .find((each) => each.kind === kind);
      return scope.variables().map((variable) => `${variable.name} = ${variable.text()}`);
    },
  };
}
