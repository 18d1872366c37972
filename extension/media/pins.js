// Draws the pins that the extension sends: an output as an LED, and an input as a button.
const editor = acquireVsCodeApi();
const cells = new Map();
let isRunning = false;

function makeCell(name) {
  const cell = document.createElement('button');
  cell.append(document.createElement('span'), name);
  const isHigh = () => cell.getAttribute('aria-pressed') === 'true';
  const drive = (level) => editor.postMessage({ name, level });
  /** The level to go back to when the pointer lets go. A stopped program would miss so short a press. */
  let released;
  cell.addEventListener('pointerdown', ({ button, shiftKey, pointerId }) => {
    if (button !== 0 || cell.disabled) return;
    released = isRunning && !shiftKey ? isHigh() : undefined;
    cell.setPointerCapture(pointerId);
    drive(!isHigh());
  });
  cell.addEventListener('lostpointercapture', () => released !== undefined && drive(released));
  // A click from the keyboard has no count.
  cell.addEventListener('click', ({ detail }) => detail === 0 && drive(!isHigh()));
  cells.set(name, cell);
  return cell;
}

window.addEventListener('message', ({ data }) => {
  isRunning = data.isRunning;
  const shown = data.pins.map(({ name, isInput, isHigh }) => {
    const cell = cells.get(name) ?? makeCell(name);
    cell.disabled = !isInput;
    cell.title = `${name}: ${isInput ? 'input' : 'output'}, ${Number(isHigh)}`;
    cell.setAttribute('aria-pressed', isHigh);
    return cell;
  });
  const grid = document.querySelector('main');
  // Moving a button would end its press.
  if (shown.length !== grid.children.length || shown.some((cell, at) => grid.children[at] !== cell))
    grid.replaceChildren(...shown);
  const hint = isRunning
    ? 'Hold an input to press it. Shift-click leaves it switched.'
    : 'Click an input to switch it.';
  document.querySelector('p').textContent = shown.length > 0 ? hint : 'This target has no pins within reach.';
});

editor.postMessage({});
