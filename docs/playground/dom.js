import { strokeOf } from './variants.js';

export const $ = (selector) => document.querySelector(selector);

export const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** A short piece of a variant's curve, to stand before its name. */
export const swatch = (name) =>
  svg(
    'svg',
    { class: 'swatch', width: 17, height: 10, 'aria-hidden': true },
    svg('path', { d: 'M0 5H17', ...strokeOf(name), 'stroke-width': 3 }),
  );
