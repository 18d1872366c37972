/** A plot's page. It holds nothing from the program: names and values come later, in messages, and are set as text. */
import { CHOICES } from './settings';

const CHARTS = 'waveform spectrum';

const field = (label: string, control: string, views: string, hint: string): string =>
  `<label data-views="${views}" title="${hint}"><span>${label}</span>${control}</label>`;

const choice = (name: keyof typeof CHOICES): string =>
  `<select name="${name}">${CHOICES[name].map((each) => `<option>${each}</option>`).join('')}</select>`;
const text = (name: string, placeholder: string): string =>
  `<input name="${name}" placeholder="${placeholder}" spellcheck="false">`;
const number = (name: string, placeholder: string): string =>
  `<input name="${name}" placeholder="${placeholder}" inputmode="numeric">`;
const check = (name: string): string => `<input name="${name}" type="checkbox">`;

const FIELDS = [
  field('Source', text('source', ''), `${CHARTS} image`, 'An array, an address, START..END, or I0 to I3'),
  field('View', choice('view'), `${CHARTS} image`, 'How it is drawn'),
  field('Format', choice('format'), CHARTS, 'How a number lies in memory'),
  field('Complex', check('complex'), CHARTS, 'Each element is a real part and then an imaginary part'),
  field('Start', text('start', '0'), CHARTS, 'An expression for the first element'),
  field('Ring', check('ring'), CHARTS, 'What lies before the start follows the end'),
  field('Stride', number('stride', '1'), CHARTS, 'Elements from one sample to the next'),
  field('Count', number('count', 'auto'), CHARTS, 'How many samples'),
  field('Rate', number('rate', 'Hz'), CHARTS, 'Samples a second'),
  field('Window', choice('window'), 'spectrum', 'The taper before the transform'),
  field('Pixels', choice('pixels'), 'image', 'How a pixel lies in memory'),
  field('Width', number('width', 'auto'), 'image', 'Pixels in a row'),
  field('Height', number('height', 'auto'), 'image', 'Rows'),
];

export const pageFor = (origin: string, script: string, style: string): string => `<!DOCTYPE html>
  <html lang="en">
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${origin}; script-src ${origin}">
  <link rel="stylesheet" href="${style}">
  <form>${FIELDS.join('')}</form>
  <main></main>
  <footer>
    <p role="status"></p>
    <button value="csv" data-views="${CHARTS}">Export CSV</button>
    <button value="wav" data-views="${CHARTS}">Export WAV</button>
  </footer>
  <script src="${script}"></script>`;
