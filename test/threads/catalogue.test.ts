import { expect, it } from 'vitest';
import { Emitter } from '../../src/runtime/wasm/emitter.js';
import { Catalogue } from '../../src/threads/catalogue.js';
import { GENERATION } from '../../src/threads/protocol.js';

const newMemory = () => new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
const newModule = () => new Emitter().compile(true);

function start() {
  const control = new Int32Array(new SharedArrayBuffer(64));
  const catalogue = new Catalogue(control);
  return {
    isHeld: (program) => program.generation === control[GENERATION],
    idle: () => control[GENERATION]++,
    send(memory, module) {
      const program = catalogue.find(memory, module);
      catalogue.admit(memory, program);
      return program;
    },
  };
}

it('knows which programs the workers hold, also after one of them has gone idle', () => {
  const { send, idle, isHeld } = start();
  const [memory, other, module] = [newMemory(), newMemory(), newModule()];
  const programs = [send(memory, module), send(other, module)];
  expect(programs[0].id).not.toBe(programs[1].id);
  expect(programs.map(isHeld)).toEqual([true, true]);
  idle();
  expect(send(other, module)).toBe(programs[1]);
  expect(programs.map(isHeld)).toEqual([false, true]);
});

it.each([
  ['memories', 20, (_, module) => [newMemory(), module]],
  ['programs', 3000, (memory) => [memory, newModule()]],
])('has busy workers drop old %s, but never the latest', (_, count, next) => {
  const { send, isHeld } = start();
  const [memory, module] = [newMemory(), newModule()];
  const programs = Array.from({ length: count }, () => send(...next(memory, module)));
  expect([isHeld(programs[0]), isHeld(programs.at(-1))]).toEqual([false, true]);
});
