import { expect, it } from 'vitest';
import { encodeModule } from '../../src/runtime/wasm/encoding.js';
import { Catalogue } from '../../src/threads/catalogue.js';
import { GENERATION } from '../../src/threads/protocol.js';

const newMemory = () => new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
const newModules = (length) =>
  Array.from({ length }, () => new WebAssembly.Module(encodeModule([], [], true)));

/** `send` gives the numbers of the programs in the message. `idle` acts as a worker does. */
function start() {
  const control = new Int32Array(new SharedArrayBuffer(64));
  const catalogue = new Catalogue(control);
  return {
    generation: () => control[GENERATION],
    idle: () => control[GENERATION]++,
    send: (memory, module) =>
      catalogue.admit(memory, catalogue.find(memory, module)).modules.map(([id]) => id),
  };
}

it('sends each program once, and all of a forgotten memory together', () => {
  const { send, idle } = start();
  const [memory, other] = [newMemory(), newMemory()];
  const [a, b, c, d] = newModules(4);
  expect([a, b, c].map((module) => send(memory, module))).toEqual([[0], [1], [2]]);
  expect(send(other, a)).toEqual([3]);
  idle();
  expect(send(memory, b)).toEqual([1, 0, 2]);
  expect(send(memory, d)).toEqual([4]);
  expect(send(other, b)).toEqual([5, 3]);
});

it('has the workers forget everything before they get a fifth memory', () => {
  const { send, generation } = start();
  const [a, b] = newModules(2);
  const memories = Array.from({ length: 5 }, newMemory);
  for (const memory of memories.slice(0, 4)) send(memory, a);
  send(memories[0], b);
  expect(generation()).toBe(0);
  send(memories[4], a);
  expect(generation()).toBe(1);
});

it('does not send again the programs that filled the workers', () => {
  const { send, generation } = start();
  const memory = newMemory();
  const sent = newModules(1100).flatMap((module) => send(memory, module));
  expect([sent.length, generation()]).toEqual([1100, 1]);
});
