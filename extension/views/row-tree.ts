/** A tree view over a source of rows. It asks only for what is in sight. */
import * as vscode from 'vscode';
import { Command } from '../names';
import type { Sessions } from '../sessions';
import { type Change, OpenRows, type Path, type Row, type RowSource } from './rows';

export interface Element {
  readonly source: RowSource;
  readonly path: Path;
  row: Row;
}

export interface Look {
  /** Rows keep room for the mark of a change. */
  readonly marksChanges?: boolean;
  /** How many of the first rows start open. */
  readonly opened?: number;
}

const CHANGED = new vscode.ThemeIcon('circle-filled', new vscode.ThemeColor('charts.orange'));
const UNCHANGED = new vscode.ThemeIcon('blank');

export class RowTree implements vscode.TreeDataProvider<Element> {
  private readonly changes = new vscode.EventEmitter<Element[] | undefined>();
  readonly onDidChangeTreeData = this.changes.event;
  private readonly open: OpenRows;
  private readonly view: vscode.TreeView<Element>;
  private readonly subscriptions: vscode.Disposable[];
  /** By path. The editor knows a row by its object. */
  private readonly elements = new Map<string, Element>();
  private openedAtFirst: readonly string[] = [];

  constructor(
    id: string,
    private readonly source: RowSource,
    sessions: Sessions,
    private readonly look: Look = {},
  ) {
    this.open = new OpenRows(source, (changes) => this.redraw(changes));
    this.view = vscode.window.createTreeView(id, { treeDataProvider: this });
    this.subscriptions = [
      this.view,
      this.changes,
      sessions.onDidChange(() => sessions.active && this.refresh()),
      this.view.onDidChangeVisibility(() => this.refresh()),
      this.view.onDidCollapseElement(({ element }) => this.open.close(element.path)),
      // The editor keeps the children of a closed row, and does not ask again when it opens.
      this.view.onDidExpandElement(({ element }) => this.changes.fire([element])),
    ];
  }

  refresh(): void {
    if (this.view.visible) void this.open.refresh();
  }

  /** For a row that is gone. */
  forget(path: Path): void {
    this.open.close(path);
  }

  async getChildren(parent?: Element): Promise<Element[]> {
    const path = parent?.path ?? [];
    const rows = await this.open.at(path);
    if (!parent) this.openedAtFirst = rows.slice(0, this.look.opened ?? 0).map(({ name }) => name);
    return rows.map((row) => this.elementFor([...path, row.name], row));
  }

  getTreeItem(element: Element): vscode.TreeItem {
    const { path, row } = element;
    const { name, value, description, changed, address } = row;
    const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    const isOpen = path.length === 1 && this.openedAtFirst.includes(name);
    const isMarked = this.look.marksChanges && (path.length > 1 || !row.hasChildren);
    const abilities = { settable: row.canSet, expression: row.expression, root: path.length === 1 };
    return {
      id: JSON.stringify(path),
      label: { label: name, highlights: changed && isMarked ? [[0, name.length]] : [] },
      description: value,
      tooltip: [`${name} ${value}`, description].filter(Boolean).join('\n'),
      accessibilityInformation: { label: `${name} ${value}${changed && isMarked ? ', changed' : ''}` },
      iconPath: isMarked ? (changed ? CHANGED : UNCHANGED) : undefined,
      collapsibleState: row.hasChildren ? (isOpen ? Expanded : Collapsed) : None,
      contextValue: Object.entries(abilities)
        .flatMap(([word, has]) => (has ? word : []))
        .join(' '),
      command: address ? { command: Command.ShowCode, title: 'Show Code', arguments: [row] } : undefined,
    };
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private elementFor(path: Path, row: Row): Element {
    const key = JSON.stringify(path);
    const element = this.elements.get(key) ?? { source: this.source, path, row };
    this.elements.set(key, element);
    element.row = row;
    return element;
  }

  private redraw(changes: readonly Change[]): void {
    const elements = changes.flatMap(({ path, row }) =>
      row ? this.elementFor(path, row) : (this.elements.get(JSON.stringify(path)) ?? []),
    );
    this.changes.fire(changes.some(({ path }) => path.length === 0) ? undefined : elements);
  }
}
