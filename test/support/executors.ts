/** Splits the work as a pool would, and runs the parts in turn. */
export const inTurn = (size) => ({
  size,
  run(memory, module, frames) {
    const { run } = new WebAssembly.Instance(module, { kernel: { memory } }).exports;
    for (const frame of frames) run(frame);
  },
});

/** Runs the last frame first: a thread that needed another's results would not find them. */
export const backwardsExecutor = (frameCounts = []) => ({
  ...inTurn(3),
  run(memory, module, frames) {
    const { exports } = new WebAssembly.Instance(module, { kernel: { memory } });
    frames.toReversed().forEach((frame) => exports.run(frame));
    frameCounts.push(frames.length);
  },
});
