// Runs tasks in a worker, one at a time, and never finishes one that is no longer wanted.

/** The answers of this many earlier tasks are kept, so that undoing a choice costs nothing. */
const KEPT_ANSWERS = 40;

export const NOT_LOADED = 'The solver did not load. Run `npm run build`, and reload this page.';

/**
 * `run(tasks)` replaces whatever was asked before. `onChange` gets the tasks again whenever there is
 * news, each with its `answer` so far and `isRunning`. A final answer has `done`, and may have `error`.
 */
export function createRunner(onChange) {
  const answers = new Map();
  let wanted = [];
  let worker;
  let running;

  function startWorker() {
    const started = new Worker('worker.js', { type: 'module' });
    // A terminated worker may still have messages on their way.
    started.onmessage = ({ data }) => started === worker && receive(data);
    started.onerror = ({ message }) => {
      if (started !== worker) return;
      stopWorker();
      const error = message ? `The solver stopped: ${message}` : NOT_LOADED;
      for (const { key } of wanted.filter(isOpen)) answers.set(key, { done: true, error });
      advance();
    };
    return started;
  }

  /** A set-up cannot be interrupted from within, so the whole worker goes. */
  function stopWorker() {
    worker.terminate();
    answers.delete(running?.key);
    worker = running = undefined;
  }

  const isOpen = ({ key }) => !answers.get(key)?.done;

  function receive(answer) {
    answers.set(running.key, answer);
    if (answer.done) running = undefined;
    advance();
  }

  function start(task) {
    const inputs = Object.entries(task.needs).map(([name, { key }]) => [name, answers.get(key)]);
    const failed = inputs.find(([, { error }]) => error);
    if (failed) return void answers.set(task.key, failed[1]);
    running = task;
    worker ??= startWorker();
    worker.postMessage({ ...task.request, ...Object.fromEntries(inputs) });
  }

  function advance() {
    for (const task of wanted) if (!running && isOpen(task)) start(task);
    onChange(
      wanted.map((task) => ({
        ...task,
        answer: answers.get(task.key),
        isRunning: task.key === running?.key,
      })),
    );
  }

  return function run(tasks) {
    wanted = tasks;
    const isWanted = (key) => tasks.some((task) => task.key === key);
    if (running && !isWanted(running.key)) stopWorker();
    // Failures are forgotten too, so that the next change tries again.
    const earlier = [...answers.keys()].filter((key) => !isWanted(key));
    const failed = [...answers.keys()].filter((key) => answers.get(key).error);
    for (const key of [...earlier.slice(0, -KEPT_ANSWERS), ...failed]) answers.delete(key);
    advance();
  };
}
