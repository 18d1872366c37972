/** Between the editor's documents and positions, and the language service's. */
import * as vscode from 'vscode';
import type { Location } from '../src/asm/assemble';
import type { Position, Question } from './language/question';
import { BLACKFIN } from './names';

/** How long after the last key a document is assembled again. */
export const TYPING_PAUSE_MS = 300;

export function questionAbout(document: vscode.TextDocument): Question {
  const folder = vscode.workspace.getWorkspaceFolder(document.uri);
  const listed = vscode.workspace.getConfiguration('launch', folder).get<unknown>('configurations');
  const configurations = Array.isArray(listed) ? listed.filter((each) => each?.type === BLACKFIN) : [];
  return {
    path: document.fileName,
    text: document.getText(),
    unsaved: vscode.workspace.textDocuments
      .filter((other) => other !== document && other.isDirty && other.uri.scheme === 'file')
      .map((other) => ({ path: other.fileName, text: other.getText() })),
    // The editor's own objects are proxies, which cannot cross to a thread.
    configurations: JSON.parse(JSON.stringify(configurations)),
    folder: folder?.uri.fsPath,
  };
}

export const positionOf = ({ line, character }: vscode.Position): Position => ({
  line: line + 1,
  column: character + 1,
});

export const rangeOf = ({ line, column, endColumn }: Omit<Location, 'path'>): vscode.Range =>
  new vscode.Range(line - 1, column - 1, line - 1, endColumn - 1);

/** `asked` need not be a file. */
export const locationOf = (location: Location, asked: vscode.TextDocument): vscode.Location =>
  new vscode.Location(location.path === asked.fileName ? asked.uri : vscode.Uri.file(location.path), rangeOf(location));
