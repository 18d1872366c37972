/** The manifest claims no file names. A file becomes Blackfin assembly by what it holds. */
import * as vscode from 'vscode';
import { isAssemblySource } from '../../src/debug/assembler-options';
import { looksLikeBlackfin } from '../language/detect';
import { BLACKFIN, Setting } from '../names';
import type { Feature } from '../services';

/** A file this short is looked at again with each key, as it may be a new one. */
const NEW_FILE_LINES = 100;

function isAssociatedByUser(document: vscode.TextDocument): boolean {
  const patterns = Object.keys(vscode.workspace.getConfiguration('files', document).get('associations', {}));
  return patterns.some((glob) =>
    vscode.languages.match({ pattern: glob.includes('/') ? glob : `**/${glob}` }, document),
  );
}

export const detection: Feature = () => {
  // Changing the language opens the document again. It is taken once, so that the user has the last word.
  const taken = new WeakSet<vscode.TextDocument>();
  const consider = (document: vscode.TextDocument): void => {
    const { fileName, languageId } = document;
    if (!isAssemblySource(fileName) && !/\.inc$/i.test(fileName)) return;
    if (languageId === BLACKFIN) taken.add(document);
    if (taken.has(document) || !vscode.workspace.getConfiguration(undefined, document).get(Setting.DetectLanguage))
      return;
    if (isAssociatedByUser(document) || !looksLikeBlackfin(document.getText())) return;
    taken.add(document);
    void vscode.languages.setTextDocumentLanguage(document, BLACKFIN);
  };
  vscode.workspace.textDocuments.forEach(consider);
  return [
    vscode.workspace.onDidChangeTextDocument(
      ({ document }) => document.lineCount < NEW_FILE_LINES && consider(document),
    ),
    vscode.workspace.onDidOpenTextDocument(consider),
    vscode.workspace.onDidSaveTextDocument(consider),
  ];
};
