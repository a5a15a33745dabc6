// Painting on the canvas with a mouse, a pen, one finger or the keyboard.
import { $ } from './dom.js';
import { applyStroke } from './medium.js';

const ROCK = [43, 58, 78, 255];
const SAND = [240, 200, 120, 255];

/** An arrow key moves the brush by this share of the canvas. */
const KEY_STEP = 1 / 32;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const PAINT_KEYS = [' ', 'Enter'];

const clamp = (position) => Math.min(Math.max(position, 0), 1);

/**
 * `brush()` gives the current { brush, radius }. A gesture is a draft until it ends, and only then
 * are its strokes handed to `onPaint`. Returns the function that shows a medium.
 */
export function createPainter({ brush, onPaint }) {
  const [canvas, cursor] = [$('canvas'), $('#cursor')];
  let medium;
  let draft;
  let keyboardAt = { x: 0.5, y: 0.5 };

  function draw() {
    const { side, cells } = draft ?? medium;
    canvas.width = canvas.height = side;
    const image = new ImageData(side, side);
    cells.forEach((value, k) => {
      const pixel = (k % side) + side * (side - 1 - Math.floor(k / side));
      image.data.set(value ? SAND : ROCK, 4 * pixel);
    });
    canvas.getContext('2d').putImageData(image, 0, 0);
    document.body.classList.toggle('painting', draft !== undefined);
  }

  /** `owner` is the pointer's id, or the key that is held down. */
  function begin(owner, at) {
    draft = { owner, strokes: [], side: medium.side, cells: medium.cells.slice() };
    extend(at);
  }

  /** Paints up to a point, in steps short enough to leave no gaps. */
  function extend(to) {
    const { x, y } = draft.strokes.at(-1) ?? to;
    const steps = Math.ceil((3 * Math.hypot(to.x - x, to.y - y)) / brush().radius) || 1;
    for (let k = 1; k <= steps; k++) {
      const at = { x: x + ((to.x - x) * k) / steps, y: y + ((to.y - y) * k) / steps };
      draft.strokes.push({ ...brush(), ...at });
      applyStroke(draft.cells, draft.side, draft.strokes.at(-1));
    }
    draw();
  }

  function finish(owner) {
    if (draft?.owner !== owner) return;
    const { strokes } = draft;
    draft = undefined;
    onPaint(strokes);
  }

  function discard() {
    draft = undefined;
    draw();
  }

  function pointOf({ clientX, clientY }) {
    const { left, bottom, width, height } = canvas.getBoundingClientRect();
    return { x: (clientX - left) / width, y: (bottom - clientY) / height };
  }

  canvas.onpointerdown = (event) => {
    // Control-click is the right click of a Mac.
    if (!event.isPrimary || event.button !== 0 || event.ctrlKey) return;
    canvas.setPointerCapture(event.pointerId);
    begin(event.pointerId, pointOf(event));
  };
  canvas.onpointermove = (event) => {
    if (draft?.owner === event.pointerId) extend(pointOf(event));
  };
  canvas.onpointerup = ({ pointerId }) => finish(pointerId);
  canvas.onpointercancel = discard;
  // A second finger, wherever it lands, shows that the first one came to scroll or zoom.
  addEventListener('pointerdown', ({ isPrimary }) => isPrimary || discard());

  function placeCursor() {
    const percent = (share) => `${100 * share}%`;
    cursor.style.left = percent(keyboardAt.x);
    cursor.style.bottom = percent(keyboardAt.y);
    cursor.style.width = percent(2 * brush().radius);
  }

  canvas.onfocus = placeCursor;
  canvas.onkeydown = (event) => {
    const { key } = event;
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (Object.hasOwn(ARROWS, key)) {
      const [dx, dy] = ARROWS[key].map((direction) => direction * KEY_STEP);
      keyboardAt = { x: clamp(keyboardAt.x + dx), y: clamp(keyboardAt.y + dy) };
      placeCursor();
      if (PAINT_KEYS.includes(draft?.owner)) extend(keyboardAt);
    } else if (PAINT_KEYS.includes(key)) {
      if (!draft && !event.repeat) begin(key, keyboardAt);
    } else if (key === 'Escape') discard();
    else return;
    event.preventDefault();
  };
  canvas.onkeyup = ({ key }) => finish(key);
  canvas.onblur = () => PAINT_KEYS.forEach(finish);

  return (shown) => {
    medium = shown;
    discard();
  };
}
