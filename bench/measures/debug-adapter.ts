/** How quickly `bfin-debug dap` answers, on a C program of at least 5 MB that is built here with bfin-elf-gcc. */
import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { DebugClient } from '@vscode/debugadapter-testsupport';

const oracle = process.env.BFIN_ORACLE ?? join(homedir(), '.cache/bfin-oracle');
const cli = resolve(__dirname, '../../dist/cli.js');
const folder = join(oracle, 'large-program');
const [program, source] = [join(folder, 'large.elf'), join(folder, 'main.c')];
const [UNITS, FUNCTIONS, PASSES] = [132, 110, 1_000_000];
const THREAD = { threadId: 1 };

const MAIN = `int u0_f0(int, int);
volatile int total;
int main(void) {
  for (int i = 0; i < 1000; i++) {
    total += u0_f0(i, 3);
  }
  total = 0;
  for (int i = 0; i < ${PASSES}; i++)
    total += i;
  for (;;)
    total++;
}
`;
const LINES = { call: 5, beforeLoop: 7, loop: 9, endless: 11 };

const functionText = (name: string): string => `struct s_${name} { int count; short values[4]; const char *label; };
int ${name}(int a, int b) {
  struct s_${name} state = {a, {1, 2, 3, 4}, "${name}"};
  for (int i = 0; i < b; i++)
    state.count += state.values[i & 3] * a;
  return state.count;
}
`;

/** Each unit is a copy of one object with its symbols renamed, which saves minutes of compiling. */
function build(): void {
  const gnu = (tool: string, ...args: string[]): unknown =>
    execFileSync(join(oracle, `bin/bfin-elf-${tool}`), args, { cwd: folder });
  const options = ['-g', '-O0', '-msim', '-mcpu=bf533-any'];
  mkdirSync(folder, { recursive: true });
  writeFileSync(source, MAIN);
  writeFileSync(
    join(folder, 'unit.c'),
    Array.from({ length: FUNCTIONS }, (_, index) => functionText(`f${index}`)).join(''),
  );
  gnu('gcc', ...options, '-c', 'unit.c');
  const units = Array.from({ length: UNITS }, (_, index) => `u${index}`);
  for (const unit of units) gnu('objcopy', `--prefix-symbols=_${unit}`, 'unit.o', `${unit}.o`);
  gnu('gcc', ...options, '-Wl,--no-warn-rwx-segments', '-o', program, ...units.map((unit) => `${unit}.o`), 'main.c');
}

interface Time {
  readonly elapsed: number;
  readonly busy: number;
}

class Editor extends DebugClient {
  private readonly child = spawn(process.execPath, [cli, 'dap']);

  constructor() {
    super(process.execPath, cli, 'blackfin');
    this.connect(this.child.stdout, this.child.stdin);
  }

  /** How long the adapter's main thread has been on a processor, which other work on the machine hardly changes. */
  get busyMs(): number {
    const path = `/proc/${this.child.pid}/schedstat`;
    return existsSync(path) ? Number.parseInt(readFileSync(path, 'utf8'), 10) / 1e6 : Number.NaN;
  }

  async timed(action: () => Promise<unknown>): Promise<Time> {
    const [start, busyBefore] = [performance.now(), this.busyMs];
    await action();
    return { elapsed: performance.now() - start, busy: this.busyMs - busyBefore };
  }

  async ask(command: string, args: object = THREAD) {
    return (await this.send(command, args)).body;
  }

  async until(command: string): Promise<void> {
    await Promise.all([new Promise((stopped) => this.once('stopped', stopped)), this.ask(command)]);
  }

  async breakAt(...breakpoints: { line: number; condition?: string }[]): Promise<void> {
    const set = await this.ask('setBreakpoints', { source: { path: source }, breakpoints });
    for (const { verified, message } of set.breakpoints) if (!verified) throw new Error(message);
  }

  /** The requests that VS Code sends at a stop, with one watch expression. Returns the line. */
  async refresh(): Promise<number> {
    await this.ask('threads');
    const [top] = (await this.ask('stackTrace', { ...THREAD, startFrame: 0, levels: 1 })).stackFrames;
    await this.ask('stackTrace', { ...THREAD, startFrame: 1, levels: 19 });
    const { scopes } = await this.ask('scopes', { frameId: top.id });
    await this.ask('variables', { variablesReference: scopes[0].variablesReference });
    await this.ask('evaluate', { expression: 'total', frameId: top.id, context: 'watch' });
    return top.line;
  }

  async toFirstStop(): Promise<void> {
    await this.ask('launch', { program });
    await this.breakAt({ line: LINES.call });
    await this.until('configurationDone');
  }
}

async function report(
  name: string,
  unit: string,
  times: number,
  measure: (round: number) => Promise<Time>,
): Promise<void> {
  const all: Time[] = [];
  for (let round = 0; round < times; round++) all.push(await measure(round));
  const median = (key: keyof Time): string =>
    `${all
      .map((time) => time[key])
      .sort((a, b) => a - b)
      [times >> 1].toFixed(2)
      .padStart(8)} ${unit}`;
  console.log(`${name.padEnd(50)} ${median('elapsed')}, on a processor ${median('busy')} (median of ${times})`);
}

async function inSession<T>(action: (editor: Editor) => Promise<T>): Promise<T> {
  const editor = new Editor();
  try {
    await editor.ask('initialize', { adapterID: 'blackfin' });
    return await action(editor);
  } finally {
    await editor.ask('disconnect');
  }
}

async function falseCondition(editor: Editor): Promise<Time> {
  await editor.toFirstStop();
  await editor.breakAt({ line: LINES.beforeLoop });
  await editor.until('continue');
  await editor.breakAt({ line: LINES.loop, condition: 'i < 0' }, { line: LINES.endless });
  const { elapsed, busy } = await editor.timed(() => editor.until('continue'));
  if ((await editor.refresh()) !== LINES.endless) throw new Error('The false condition stopped the program');
  return { elapsed: (1000 * elapsed) / PASSES, busy: (1000 * busy) / PASSES };
}

function fromProcessStart(): Promise<Time> {
  const start = performance.now();
  return inSession(async (editor) => {
    await editor.toFirstStop();
    return { elapsed: performance.now() - start, busy: editor.busyMs };
  });
}

async function main(): Promise<void> {
  if (!existsSync(program)) build();
  const size = `${(statSync(program).size / 1e6).toFixed(1)} MB`;
  await report(`Launch to first stop, ${size}`, 'ms', 7, () =>
    inSession((editor) => editor.timed(() => editor.toFirstStop())),
  );
  await report('The same, with the start of the process', 'ms', 7, fromProcessStart);
  await inSession(async (editor) => {
    await editor.toFirstStop();
    await editor.breakAt();
    await report("A step, with VS Code's requests after it", 'ms', 200, (round) =>
      editor.timed(() => editor.until(round % 3 ? 'next' : 'stepIn').then(() => editor.refresh())),
    );
    await report('Pause', 'ms', 50, async () => {
      await editor.ask('continue');
      await new Promise((later) => setTimeout(later, 20));
      return editor.timed(() => editor.until('pause'));
    });
  });
  await report('A pass of a breakpoint whose condition is false', 'µs', 3, () => inSession(falseCondition));
}

main();
