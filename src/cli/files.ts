import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { gzipSync } from 'node:zlib';
import { TwoLevelError } from '../core/errors.js';
import { concatenate } from '../io/bytes.js';
import { withinMemory } from '../io/detect.js';
import { usageError } from './command.js';
import type { Arguments } from './command.js';

/** The file name that stands for standard input. */
const STANDARD_INPUT = '-';
/** Node reads and writes less than 2 GiB at a time. */
const MAX_TRANSFER = 2 ** 30;
const PIPE_CHUNK = 2 ** 22;
const MAX_LINKS = 40;
/** How long to wait for the other end of a pipe that is full or empty, in milliseconds. */
const PIPE_WAIT = 2;
/** hypre writes one file for each rank, with the rank as its ending. */
const FIRST_RANK = /\.00000$/;

/** Reads a file and parses it. Every failure becomes a TwoLevelError that starts with the name. */
export function readFile<T>(path: string, parse: (bytes: Uint8Array) => T): T {
  return naming(path, 'read', () => parse(path === STANDARD_INPUT ? readAll(0) : readParts(path)));
}

/** Fails now, rather than after a long solve, if an output cannot be written or replaces another. */
export function checkOutputs(flags: Arguments['flags'], names: readonly string[]): void {
  const taken = new Map<string, string>();
  for (const name of names) {
    const path = flags[name];
    if (path === undefined) continue;
    if (path === STANDARD_INPUT)
      throw usageError('Standard output is for the report. Name a file to write.');
    naming(path, 'write', () => {
      if (descriptorOf(path) !== undefined) return;
      const existing = fs.statSync(path, { throwIfNoEntry: false });
      if (existing?.isDirectory()) throw usageError('this is a folder. Name a file.');
      fs.accessSync(existing ? path : dirname(path), fs.constants.W_OK);
      if (existing && !existing.isFile()) return;
      const place = existing?.ino ? `${existing.dev}:${existing.ino}` : followLinks(path);
      if (taken.has(place))
        throw usageError(
          `--${taken.get(place)} and --${name} name the same file. Give each its own.`,
        );
      taken.set(place, name);
    });
  }
}

/**
 * Replaces a file in one step, so that a failed write leaves the old one intact. A name that ends
 * in .gz is compressed.
 */
export function writeFile(path: string, contents: Uint8Array): void {
  const bytes = /\.gz$/i.test(path) ? gzipSync(contents) : contents;
  naming(path, 'write', () => {
    const descriptor = descriptorOf(path);
    if (descriptor !== undefined) return writeAll(descriptor, bytes);
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    // Renaming over a pipe or a device would destroy it.
    if (existing && !existing.isFile()) return withFile(path, 'w', (file) => writeAll(file, bytes));

    const target = followLinks(path);
    const folder = fs.mkdtempSync(join(dirname(target), '.twolevel-'));
    try {
      const draft = join(folder, basename(target));
      withFile(draft, 'w', (file) => {
        if (existing) fs.fchmodSync(file, existing.mode);
        writeAll(file, bytes);
        fs.fsyncSync(file);
      });
      fs.renameSync(draft, target);
    } finally {
      fs.rmSync(folder, { recursive: true, force: true });
    }
  });
}

/**
 * The open descriptor that a path such as /dev/stdout stands for. Writing to the descriptor keeps
 * the position that the shell gave it, where opening the path would empty a log.
 */
function descriptorOf(path: string): number | undefined {
  const [, number] = /^\/(?:dev|proc\/self)\/fd\/(\d{1,9})$/.exec(resolve(path)) ?? [];
  if (number) return Number(number);
  const file = fs.statSync(path, { throwIfNoEntry: false });
  return [1, 2].find((descriptor) => {
    const open = fs.fstatSync(descriptor);
    return file?.ino && file.ino === open.ino && file.dev === open.dev;
  });
}

/** Where a path leads, even if no file is there yet. */
function followLinks(path: string): string {
  let target = path;
  for (let k = 0; k < MAX_LINKS; k++) {
    target = join(fs.realpathSync.native(dirname(target)), basename(target));
    if (!fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    target = resolve(dirname(target), fs.readlinkSync(target));
  }
  return target;
}

/** A file, joined with those of the other ranks if it is the first that hypre wrote. */
function readParts(path: string): Uint8Array {
  const parts = [withFile(path, 'r', readAll)];
  while (FIRST_RANK.test(path)) {
    const next = path.replace(FIRST_RANK, `.${String(parts.length).padStart(5, '0')}`);
    if (!fs.existsSync(next)) break;
    parts.push(withFile(next, 'r', readAll));
  }
  return parts.length === 1 ? parts[0] : concatenate(parts);
}

function withFile<T>(path: string, flags: string, use: (file: number) => T): T {
  const file = fs.openSync(path, flags);
  try {
    return use(file);
  } finally {
    fs.closeSync(file);
  }
}

/**
 * Reads to the end. A regular file fits in the first chunk and needs no copy. A pipe has no known
 * size, so it is read in further chunks.
 */
function readAll(file: number): Uint8Array {
  const chunks: Uint8Array[] = [];
  for (let size = fs.fstatSync(file).size + 1; ; size = PIPE_CHUNK) {
    const chunk = new Uint8Array(size);
    let filled = 0;
    for (let count = -1; count !== 0 && filled < size; filled += count) {
      count = whenReady(() => fs.readSync(file, chunk.subarray(filled, filled + MAX_TRANSFER)));
    }
    chunks.push(chunk.subarray(0, filled));
    if (filled < size) return chunks.length === 1 ? chunks[0] : concatenate(chunks);
  }
}

function writeAll(file: number, bytes: Uint8Array): void {
  try {
    for (let done = 0; done < bytes.length;)
      done += whenReady(() => fs.writeSync(file, bytes.subarray(done, done + MAX_TRANSFER)));
  } catch (error) {
    // A reader of standard output that has seen enough, such as `head`, is no failure.
    if (file !== 1 || (error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  }
}

/** An inherited pipe may refuse to block, and ask to be tried again. */
function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PIPE_WAIT);
    }
  }
}

/** Runs `action`, and turns its failures into TwoLevelErrors that start with the file's name. */
export function naming<T>(path: string, verb: 'read' | 'write', action: () => T): T {
  try {
    return withinMemory(action);
  } catch (error) {
    if (error instanceof TwoLevelError)
      throw new TwoLevelError(error.code, `${path}: ${error.message}`);
    const reason = systemReason(error);
    if (reason === undefined) throw error;
    throw new TwoLevelError('invalid-file', `${path}: cannot ${verb} it: ${reason}.`);
  }
}

/** The operating system's words for an error, if it is one of its own. */
export function systemReason(error: unknown): string | undefined {
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
}
