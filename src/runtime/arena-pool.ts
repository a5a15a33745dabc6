// Decides which WebAssembly memory a new heap gets. Three costs pull against each other:
// - Touching fresh pages can take as long as a solve, so used memory should be used again.
// - Each memory takes gigabytes of address space, so many small solvers must share one.
// - A memory is freed only as a whole, so one solver that is kept holds on to all of its pages.
import { Arena } from './arena.js';
import { Emitter } from './wasm/emitter.js';
import { MAX_PAGES, PAGE_BYTES } from './wasm/encoding.js';

/** The last page stays unused, so that no address overflows 32 bits. */
const LARGEST_BYTES = (MAX_PAGES - 1) * PAGE_BYTES;
/** A new arena has room for one more heap for every so many arenas that are alive. */
const ARENAS_PER_EXTRA_HEAP = 10;
const LARGEST_SHARED_BYTES = 2 ** 29;
/** An arena is large if it has touched this much. A much smaller solver would hold that for nothing. */
const LARGE_BYTES = 2 ** 25;
/** How long an empty large arena is safe from the garbage collector, which its size alone provokes. */
const KEPT_MS = 15_000;
/** How long a refusal is remembered. The engine collects all garbage several times before each. */
const REFUSAL_MS = 30_000;

/**
 * A weak reference keeps its target alive until the current task ends, however long that is. So it
 * points to an offer, which can be emptied, and not to the arena itself.
 */
interface Offer {
  arena?: Arena;
  timer?: ReturnType<typeof setTimeout>;
}

let offers: WeakRef<Offer>[] = [];
const offerOf = new WeakMap<Arena, Offer>();
let refusal = { bytes: Infinity, time: 0 };
let liveArenas = 0;
let counter: FinalizationRegistry<undefined> | undefined;

/** An arena with room for `bytes`. If memory is refused, one of at `least` so many bytes. */
export function findArena(bytes: number, least: number, shared: boolean): Arena | undefined {
  if (!canRunSimd(shared)) return undefined;
  if (performance.now() > refusal.time + REFUSAL_MS) refusal = { bytes: Infinity, time: 0 };
  least = Math.min(least, LARGEST_BYTES);
  for (let size = Math.min(bytes, LARGEST_BYTES); size >= least; size /= 2) {
    const isModest = (arena: Arena): boolean => arena.touched <= Math.max(LARGE_BYTES, 4 * size);
    const arena =
      takeOffer(shared, (arena) => arena.room >= size && isModest(arena)) ?? create(size, shared);
    if (arena) return arena;
  }
  // Heaps seldom use their quota, so an arena that is promised to others is better than none.
  return takeOffer(shared, (arena) => arena.buffer.byteLength >= least);
}

/** Lets later heaps find the arena, for as long as it lives. */
export function offerArena(arena: Arena): void {
  const offer = offerOf.get(arena) ?? {};
  offerOf.set(arena, offer);
  if (!offer.arena) offers.push(new WeakRef(offer));
  offer.arena = arena;
  if (arena.promised > 0 || arena.touched < LARGE_BYTES) return;
  const timer = setTimeout(withdraw, KEPT_MS, offer);
  // The timer holds the arena, which is allowed only where it need not keep the process alive.
  if (typeof timer === 'object') offer.timer = timer.unref();
  else clearTimeout(timer);
}

/** The smallest arena on offer that suits. It stays on offer, since it may have room for more. */
function takeOffer(shared: boolean, suits: (arena: Arena) => boolean): Arena | undefined {
  const [best] = openOffers()
    .filter(({ arena }) => arena.shared === shared && suits(arena))
    .sort((a, b) => a.arena.buffer.byteLength - b.arena.buffer.byteLength);
  clearTimeout(best?.timer);
  return best?.arena;
}

function openOffers(): Required<Offer>[] {
  offers = offers.filter((offer) => offer.deref()?.arena);
  return offers.map((offer) => offer.deref() as Required<Offer>);
}

function withdrawAll(isMeant: (arena: Arena) => boolean): void {
  for (const offer of openOffers()) if (isMeant(offer.arena)) withdraw(offer);
}

function withdraw(offer: Offer): void {
  clearTimeout(offer.timer);
  offer.arena = offer.timer = undefined;
  offers = offers.filter((other) => other.deref() !== offer);
}

/** A new arena for a heap of `bytes`, unless so much has been refused lately or is refused now. */
function create(bytes: number, shared: boolean): Arena | undefined {
  if (bytes >= refusal.bytes) return undefined;
  const heaps = 1 + Math.floor(liveArenas / ARENAS_PER_EXTRA_HEAP);
  const size = Math.max(bytes, Math.min(heaps * bytes, LARGEST_SHARED_BYTES, refusal.bytes / 2));
  withdrawAll((arena) => arena.promised === 0 && arena.room < bytes);
  let arena: Arena;
  try {
    const pages = Math.ceil(size / PAGE_BYTES);
    arena = new Arena(new WebAssembly.Memory({ initial: pages, maximum: pages, shared }), shared);
  } catch {
    refusal = { bytes: size, time: performance.now() };
    // Under a limit on address space, an empty arena may be all that stands in the way.
    withdrawAll((arena) => arena.promised === 0);
    return create(bytes, shared);
  }
  // Those that are in use are offered again when one of their heaps closes.
  withdrawAll((other) => other.promised > 0);
  liveArenas++;
  (counter ??= new FinalizationRegistry(() => liveArenas--)).register(arena, undefined);
  offerArena(arena);
  return arena;
}

function canRunSimd(shared: boolean): boolean {
  const probe = new Emitter();
  probe.pair(0, 0);
  return probe.compile(shared) !== undefined;
}
