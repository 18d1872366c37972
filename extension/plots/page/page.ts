/** The script of a plot's page: it sends the form to the extension, and draws what comes back. */
import type { Fields, FromPage, ToPage } from '../messages';
import { Figure } from './figure';

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };

type Control = HTMLInputElement | HTMLSelectElement;

const editor = acquireVsCodeApi();
const [form, main, status] = ['form', 'main', '[role=status]'].map(
  (each) => document.querySelector(each) as HTMLElement,
);
const controls = [...form.querySelectorAll<Control>('[name]')];
const figure = new Figure(main);

const isCheckbox = (control: Control): control is HTMLInputElement & { type: 'checkbox' } =>
  control.type === 'checkbox';

function contentOf(control: Control): Fields[string] {
  if (isCheckbox(control)) return control.checked;
  const text = control.value.trim();
  if (text === '') return undefined;
  // What is no number goes as it is, and is refused with the reason.
  return control.inputMode === 'numeric' && Number.isFinite(Number(text)) ? Number(text) : text;
}

const readForm = (): Fields => Object.fromEntries(controls.map((control) => [control.name, contentOf(control)]));

function showFieldsOfView(): void {
  const view = String(readForm().view);
  for (const element of document.querySelectorAll<HTMLElement>('[data-views]'))
    element.hidden = !element.dataset.views?.includes(view);
}

function fillForm(fields: Fields): void {
  for (const control of controls) {
    if (isCheckbox(control)) control.checked = fields[control.name] === true;
    else control.value = String(fields[control.name] ?? '');
  }
  showFieldsOfView();
}

window.addEventListener('message', ({ data }: MessageEvent<ToPage>) => {
  if (data.kind === 'fields') return fillForm(data.fields);
  document.body.classList.toggle('stale', data.kind === 'problem');
  status.textContent = data.kind === 'problem' ? data.text : data.caption;
  if (data.kind === 'problem') return;
  if (data.figure.kind === 'chart') figure.showChart(data.figure);
  else figure.showPicture(data.figure);
});

form.addEventListener('change', () => {
  showFieldsOfView();
  editor.postMessage({ kind: 'fields', fields: readForm() });
});
for (const button of document.querySelectorAll('button'))
  button.addEventListener('click', () => editor.postMessage({ kind: 'export', format: button.value }));

editor.postMessage({ kind: 'loaded' });
