/** Hovers, definitions, references, the outline and completion. */
import * as vscode from 'vscode';
import { locationOf, positionOf, questionAbout, rangeOf } from '../documents';
import type { Completion } from '../language/completion';
import type { OutlineEntry } from '../language/outline';
import type { Question } from '../language/question';
import { BLACKFIN } from '../names';
import type { Feature } from '../services';

const SYMBOL_KINDS: Record<OutlineEntry['kind'], vscode.SymbolKind> = {
  label: vscode.SymbolKind.Key,
  function: vscode.SymbolKind.Function,
  variable: vscode.SymbolKind.Variable,
  constant: vscode.SymbolKind.Constant,
  define: vscode.SymbolKind.Constant,
  macro: vscode.SymbolKind.Operator,
};

const COMPLETION_KINDS: Record<Completion['kind'], vscode.CompletionItemKind> = {
  label: vscode.CompletionItemKind.Reference,
  function: vscode.CompletionItemKind.Function,
  variable: vscode.CompletionItemKind.Variable,
  constant: vscode.CompletionItemKind.Constant,
  define: vscode.CompletionItemKind.Constant,
  macro: vscode.CompletionItemKind.Operator,
  keyword: vscode.CompletionItemKind.Keyword,
  register: vscode.CompletionItemKind.Property,
  mmr: vscode.CompletionItemKind.Struct,
};

function symbolOf({ name, kind, location, lastLine, children }: OutlineEntry): vscode.DocumentSymbol {
  const selection = rangeOf(location);
  const whole = selection.with({ end: new vscode.Position(lastLine - 1, Number.MAX_SAFE_INTEGER >>> 2) });
  const symbol = new vscode.DocumentSymbol(name, '', SYMBOL_KINDS[kind], whole, selection);
  symbol.children = children.map(symbolOf);
  return symbol;
}

const itemOf = ({ label, kind, detail }: Completion): vscode.CompletionItem =>
  new vscode.CompletionItem({ label, description: detail }, COMPLETION_KINDS[kind]);

/** The arguments of a question about a document, unless the editor has lost interest by then. */
const about =
  <Rest extends unknown[]>(document: vscode.TextDocument, token: vscode.CancellationToken, ...rest: Rest) =>
  (): [Question, ...Rest] | undefined =>
    token.isCancellationRequested ? undefined : [questionAbout(document), ...rest];

export const language: Feature = ({ language: service }) => [
  vscode.languages.registerHoverProvider(BLACKFIN, {
    async provideHover(document, position, token) {
      const text = await service.ask('hover', about(document, token, positionOf(position)));
      return text === undefined ? undefined : new vscode.Hover(new vscode.MarkdownString(text));
    },
  }),
  vscode.languages.registerDefinitionProvider(BLACKFIN, {
    async provideDefinition(document, position, token) {
      const location = await service.ask('definition', about(document, token, positionOf(position)));
      return location && locationOf(location, document);
    },
  }),
  vscode.languages.registerReferenceProvider(BLACKFIN, {
    async provideReferences(document, position, { includeDeclaration }, token) {
      const all = await service.ask('references', about(document, token, positionOf(position), includeDeclaration));
      return all?.map((location) => locationOf(location, document));
    },
  }),
  vscode.languages.registerDocumentSymbolProvider(BLACKFIN, {
    provideDocumentSymbols: async (document, token) =>
      (await service.ask('outline', about(document, token)))?.map(symbolOf),
  }),
  vscode.languages.registerCompletionItemProvider(
    BLACKFIN,
    {
      provideCompletionItems: async (document, position, token) =>
        (await service.ask('completions', about(document, token, positionOf(position))))?.map(itemOf),
    },
    '.',
  ),
];
