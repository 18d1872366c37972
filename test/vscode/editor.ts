// Drives a window of real VS Code as a user would. Every step waits for what it needs to see.
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, inject, vi } from 'vitest';
import { root } from '../support/paths';

const PATIENCE_MS = Number(process.env.BFIN_PATIENCE_MS ?? 60_000);
const START_PATIENCE_MS = 180_000;
const SCREENSHOTS = join(root, 'screenshots');

const SETTINGS = {
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.reduceMotion': 'on',
  'workbench.editor.enablePreview': false,
  'editor.minimap.enabled': false,
  'editor.cursorBlinking': 'solid',
  'editor.stickyScroll.enabled': false,
  'files.autoSave': 'off',
  'debug.toolBarLocation': 'docked',
  'blackfin.showCycles': false,
  'workbench.hover.delay': 600_000,
  'git.enabled': false,
  'chat.commandCenter.enabled': false,
  'terminal.integrated.gpuAcceleration': 'off',
};

export interface Workspace {
  /** Files and folders of the project to copy into it. */
  copies?: string[];
  files?: Record<string, string>;
  configurations?: object[];
}

/** Reads until the expectation holds. */
export const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: PATIENCE_MS, interval: 100 });

/** With the editor's no-break spaces as plain ones. */
export const textOf = async (locator: Locator) => (await locator.allInnerTexts()).join('\n').replaceAll('\u00a0', ' ');

const startingWith = (text: string) => new RegExp(`^\\s*${text.replace(/[^\w ]/g, '\\$&')}(?![\\w.])`);

/** A section of a side bar, such as Variables. */
export class Pane {
  readonly element: Locator;

  constructor(page: Page, title: string) {
    const header = page.locator('.pane-header .title').getByText(title, { exact: true });
    this.element = page.locator('.pane', { has: header });
  }

  async show(isOpen = true) {
    const header = this.element.locator('.pane-header');
    if ((await header.getAttribute('aria-expanded')) !== String(isOpen))
      await header.click({ position: { x: 10, y: 10 } });
    await eventually(() => header.getAttribute('aria-expanded')).toBe(String(isOpen));
    return this;
  }

  row(name: string) {
    const label = this.element.page().locator('.monaco-highlighted-label', { hasText: startingWith(name) });
    return this.element.locator('.monaco-list-row', { has: label }).first();
  }

  async expand(...names: string[]) {
    for (const name of names) {
      const row = this.row(name);
      if ((await row.getAttribute('aria-expanded')) !== 'true') await row.locator('.monaco-tl-twistie').click();
      await eventually(() => row.getAttribute('aria-expanded')).toBe('true');
    }
  }

  /** The rows in sight, one a line. */
  readonly text = async () => {
    const rows = await this.element
      .locator('.monaco-list-row')
      .evaluateAll((all) =>
        all
          .sort((a, b) => Number(a.dataset.index) - Number(b.dataset.index))
          .map((row) => row.getAttribute('aria-label') ?? row.textContent),
      );
    return rows.join('\n');
  };

  /** Presses a button of a row, or of the header. */
  async press(button: string, row?: string) {
    const place = row === undefined ? this.element.locator('.pane-header') : this.row(row);
    await place.hover();
    await place.getByRole('button', { name: button }).click();
  }
}

export class Editor {
  page!: Page;
  folder!: string;

  pane = (title: string) => new Pane(this.page, title);
  press = (keys: string) => this.page.keyboard.press(keys);
  text = (selector: string) => () => textOf(this.page.locator(selector));

  async load(query: string) {
    await this.page.goto(`${inject('vscode').url}?${query}`, { timeout: START_PATIENCE_MS });
    await this.page
      .locator('.explorer-viewlet, .editor-group-watermark dl')
      .first()
      .waitFor({ timeout: START_PATIENCE_MS });
    // The window takes keys before it has read the extensions' manifests.
    await vi.waitUntil(() => this.hasCommand('Blackfin: Open Examples'), { timeout: START_PATIENCE_MS, interval: 100 });
  }

  /** Types into the box at the top of the window, once it is there. */
  async answer(text: string, pick?: string) {
    const box = this.page.locator('.quick-input-widget');
    await box.locator('input[type=text]').fill(text);
    if (pick !== undefined) await box.locator('.monaco-list-row', { hasText: pick }).first().click();
    else await this.press('Enter');
  }

  async quickOpen(text: string, pick: string) {
    await this.press('F1');
    await this.answer(text, pick);
  }

  command = (title: string) => this.quickOpen(`>${title}`, title);

  async hasCommand(title: string) {
    await this.press('F1');
    await this.page.locator('.quick-input-widget input[type=text]').fill(`>${title}`);
    await this.page.locator('.quick-input-list .monaco-list-row').first().waitFor();
    const listed = await this.text('.quick-input-list')();
    await this.press('Escape');
    return listed.includes(title);
  }

  async open(path: string) {
    // A whole path needs no file search, which the test installation lacks.
    await this.quickOpen(join(this.folder, path), basename(path));
    await this.page.locator(`.editor-instance .monaco-editor[data-uri$="${path}"] .view-line`).first().waitFor();
  }

  async goToLine(line: number, column = 1) {
    await this.quickOpen(`:${line}:${column}`, `line ${line}`);
    await eventually(this.cursorLine).toBe(line);
  }

  cursorLine = async () => Number(/Ln (\d+)/.exec(await this.text('[id="status.editor.selection"]')())?.[1]);

  async toggleBreakpoint(line: number) {
    await this.goToLine(line);
    await this.press('F9');
    await this.page.locator('.glyph-margin-widgets .codicon-debug-breakpoint').first().waitFor();
  }

  /** Shows the hover of a place, and returns what reads it. */
  async hover(line: number, column: number, command = 'Show or Focus Hover') {
    await this.goToLine(line, column);
    await this.command(command);
    return this.text('.monaco-hover:visible, .debug-hover-widget:visible');
  }

  /** The text that is drawn before a line of code. */
  async noteOn(code: string) {
    const spans = this.page.locator('.view-line', { hasText: code }).locator('span');
    const contents = await spans.evaluateAll((all) => all.map((span) => getComputedStyle(span, '::before').content));
    return contents.join().replaceAll('\u00a0', ' ');
  }

  /** Waits until the call stack's top frame is on this line. */
  async stoppedAt(file: string, line: number) {
    const top = this.page.locator('.debug-call-stack .stack-frame').first();
    await eventually(() => textOf(top)).toMatch(new RegExp(`${file}\\s+${line}\\b`));
  }

  async stop() {
    await this.command('Debug: Stop');
    await this.sessionEnded();
  }

  sessionEnded = () => this.page.locator('.statusbar.debugging').waitFor({ state: 'detached' });

  /** Picks from the context menu that is open. It ignores the mouse for a moment, so this uses the keys. */
  async choose(item: string) {
    await this.page.getByRole('menuitem', { name: item }).hover();
    await this.press('Enter');
  }

  /** Closes every other section of the side bar. */
  async showOnly(title: string) {
    await this.pane(title).show();
    const titles = await this.page.locator('.sidebar .pane-header .title').allTextContents();
    for (const other of titles) if (other !== title) await this.pane(other).show(false);
  }

  theme = async () => ((await this.page.locator('.monaco-workbench.vs-dark').count()) > 0 ? 'dark' : 'light');

  async sideBar(title: string) {
    const tab = this.page.locator('.activitybar').getByRole('tab', { name: title });
    if ((await tab.getAttribute('aria-selected')) !== 'true') await tab.click();
  }

  async toggleTheme() {
    const before = await this.theme();
    await this.command('Preferences: Toggle between Light/Dark Themes');
    await eventually(this.theme).not.toBe(before);
  }

  async inBothThemes(name: string) {
    await this.screenshot(`${name}-${await this.theme()}`);
    await this.toggleTheme();
    await this.screenshot(`${name}-${await this.theme()}`);
  }

  /** Saves it in screenshots/, for a person to look at. */
  screenshot = (name: string) => this.page.screenshot({ path: join(SCREENSHOTS, `${name}.png`) });
}

function makeWorkspace({ copies = [], files = {}, configurations }: Workspace) {
  const folder = join(mkdtempSync(join(inject('vscode').scratch, 'work-')), 'blackfin');
  for (const path of copies)
    cpSync(join(root, path), join(folder, basename(path)), { recursive: true, preserveTimestamps: true });
  const launch = configurations && { '.vscode/launch.json': JSON.stringify({ version: '0.2.0', configurations }) };
  for (const [path, text] of Object.entries({
    '.vscode/settings.json': JSON.stringify(SETTINGS),
    ...launch,
    ...files,
  })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

/** One window for the tests of a file, which go on from one another. A failure leaves a screenshot. */
export function useEditor(workspace: Workspace, viewport = { width: 1280, height: 800 }) {
  const editor = new Editor();
  beforeAll(async () => {
    editor.folder = makeWorkspace(workspace);
    const browser = await chromium.launch({
      executablePath: execSync('command -v chromium', { encoding: 'utf8' }).trim(),
      args: [
        ...['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
        ...['--disable-sync', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
      ],
    });
    editor.page = await browser.newPage({ viewport });
    editor.page.setDefaultTimeout(PATIENCE_MS);
    await editor.load(`folder=${editor.folder}`);
  });
  afterEach(async ({ task }) => {
    if (task.result?.state === 'fail') await editor.screenshot(`failed-${task.name.replace(/\W+/g, '-')}`);
  });
  afterAll(() => editor.page?.context().browser()?.close());
  return editor;
}
