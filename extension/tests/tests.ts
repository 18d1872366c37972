/** The Test Explorer: it lists, runs and debugs the `test_*` functions of the workspace. */
import * as vscode from 'vscode';
import { BLACKFIN, Bundle } from '../names';
import { runSession } from '../run-session';
import type { Feature } from '../services';
import { Runner } from './runner';
import { type Chosen, TestTree } from './tree';

const PROGRAM_FILES = '**/*.{s,S,sx,asm,ASM,dsp,inc,elf,ELF,dxe,DXE}';
/** A build writes many files, one after another. */
const SETTLING_MS = 500;

/** One session a test. It gives no verdict, since a person may go on past a failed assertion or change a value. */
async function debug(chosen: readonly Chosen[], token: vscode.CancellationToken): Promise<void> {
  for (const { launch, tests } of chosen) {
    for (const { label } of tests) {
      const ofTest = { ...launch, name: label, test: label, stopOnEntry: false };
      if (token.isCancellationRequested || !(await runSession(ofTest, false, token))) return;
    }
  }
}

export const tests: Feature = ({ context }) => {
  const script = context.asAbsolutePath(Bundle.Tests);
  const controller = vscode.tests.createTestController(BLACKFIN, 'Blackfin');
  const tree = new TestTree(controller, script);
  const runner = new Runner(script);

  // Nothing is searched until the editor asks for the tests.
  let isWanted = false;
  let timer: NodeJS.Timeout | undefined;
  const discover = (): Promise<void> => {
    isWanted = true;
    return tree.discover();
  };
  const discoverSoon = (): void => {
    clearTimeout(timer);
    if (isWanted) timer = setTimeout(discover, SETTLING_MS);
  };
  controller.resolveHandler = discover;
  controller.refreshHandler = discover;

  const { Run, Debug, Coverage } = vscode.TestRunProfileKind;
  const run = (request: vscode.TestRunRequest): Promise<void> =>
    runner.run(controller.createTestRun(request), tree.chosenBy(request), request.profile?.kind === Coverage);
  controller.createRunProfile('Run', Run, run, true);
  controller.createRunProfile('Debug', Debug, (request, token) => debug(tree.chosenBy(request), token), true);
  controller.createRunProfile('Coverage', Coverage, run, true).loadDetailedCoverage = async (_run, file) =>
    runner.details.get(file) ?? [];

  const watcher = vscode.workspace.createFileSystemWatcher(PROGRAM_FILES);
  return [
    controller,
    tree,
    runner.warnings,
    watcher,
    { dispose: () => clearTimeout(timer) },
    ...[watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete].map((event) => event(discoverSoon)),
    vscode.workspace.onDidSaveTextDocument(({ languageId }) => languageId === BLACKFIN && discoverSoon()),
    vscode.workspace.onDidChangeWorkspaceFolders(discoverSoon),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('launch') && discoverSoon()),
    vscode.workspace.onDidChangeTextDocument(
      ({ document, contentChanges }) => contentChanges.length > 0 && runner.forget(document.fileName),
    ),
  ];
};
