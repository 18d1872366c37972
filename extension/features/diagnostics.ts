/** The assembler's errors, as the user types. */
import * as vscode from 'vscode';
import type { Diagnostic } from '../../src/asm/assemble';
import { isAssemblySource } from '../../src/debug/assembler-options';
import { locationOf, questionAbout, TYPING_PAUSE_MS } from '../documents';
import { BLACKFIN } from '../names';
import type { Feature } from '../services';

/** An include is checked through the sources that include it, since it may need what they define. */
const isChecked = ({ languageId, isClosed, isUntitled, fileName, uri }: vscode.TextDocument): boolean =>
  languageId === BLACKFIN && !isClosed && (isUntitled || (uri.scheme === 'file' && isAssemblySource(fileName)));

function converted(found: Diagnostic, asked: vscode.TextDocument): [vscode.Uri, vscode.Diagnostic[]] {
  const { uri, range } = locationOf(found, asked);
  const { Error: error, Warning: warning } = vscode.DiagnosticSeverity;
  const diagnostic = new vscode.Diagnostic(range, found.message, found.severity === 'error' ? error : warning);
  diagnostic.source = BLACKFIN;
  diagnostic.relatedInformation = found.notes.map(
    (note) => new vscode.DiagnosticRelatedInformation(locationOf(note, asked), note.message),
  );
  return [uri, [diagnostic]];
}

export const diagnostics: Feature = ({ language }) => {
  const collection = vscode.languages.createDiagnosticCollection(BLACKFIN);
  const results = new Map<vscode.TextDocument, readonly Diagnostic[]>();
  let timer: NodeJS.Timeout | undefined;
  let round = 0;

  /** The sources of one program each report all of its errors. */
  const publish = (): void => {
    const distinct = new Map<string, [vscode.Uri, vscode.Diagnostic[]]>();
    for (const [document, all] of results) {
      if (!isChecked(document)) results.delete(document);
      else for (const found of all) distinct.set(JSON.stringify(found), converted(found, document));
    }
    collection.clear();
    collection.set([...distinct.values()]);
  };

  const check = async (): Promise<void> => {
    const mine = round;
    for (const document of vscode.workspace.textDocuments.filter(isChecked)) {
      const found = await language.ask('diagnostics', () => (round === mine ? [questionAbout(document)] : undefined));
      if (!found || round !== mine) return;
      results.set(document, found);
    }
    publish();
  };

  const checkSoon = (): void => {
    round++;
    clearTimeout(timer);
    timer = setTimeout(() => check().catch(console.error), TYPING_PAUSE_MS);
  };

  const reread = (): void => {
    if (results.size > 0) void language.ask('forget', () => []);
    checkSoon();
  };

  checkSoon();
  return [
    collection,
    { dispose: () => clearTimeout(timer) },
    vscode.workspace.onDidOpenTextDocument(checkSoon),
    vscode.workspace.onDidCloseTextDocument(checkSoon),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document.isUntitled || document.uri.scheme === 'file') checkSoon();
    }),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('launch') && checkSoon()),
    vscode.workspace.onDidSaveTextDocument(reread),
    // Another program may have written an include meanwhile.
    vscode.window.onDidChangeWindowState(({ focused }) => focused && reread()),
  ];
};
