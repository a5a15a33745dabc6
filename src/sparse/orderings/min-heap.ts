/** A binary heap of the items 0, 1, …, ordered by keys that the caller holds and only lowers. */
export class MinHeap {
  size = 0;
  private readonly items: Int32Array;
  /** One more than the place of each item in `items`, and 0 for an item that is not there. */
  private readonly place: Int32Array;

  constructor(private readonly keys: Float64Array) {
    this.items = new Int32Array(keys.length);
    this.place = new Int32Array(keys.length);
  }

  /** The item with the least key. */
  get first(): number {
    return this.items[0];
  }

  /** Inserts an item, or moves it after its key has been lowered. */
  lower(item: number): void {
    const { items, place, keys } = this;
    let at = (place[item] || ++this.size) - 1;
    for (let up; at > 0 && keys[items[(up = (at - 1) >> 1)]] > keys[item]; at = up) {
      place[(items[at] = items[up])] = at + 1;
    }
    place[(items[at] = item)] = at + 1;
  }

  /** Removes and returns the item with the least key. */
  pop(): number {
    const { items, place, keys, first } = this;
    const size = --this.size;
    const last = items[size];
    let at = 0;
    for (let child; (child = 2 * at + 1) < size; at = child) {
      if (child + 1 < size && keys[items[child + 1]] < keys[items[child]]) child++;
      if (keys[items[child]] >= keys[last]) break;
      place[(items[at] = items[child])] = at + 1;
    }
    place[(items[at] = last)] = at + 1;
    place[first] = 0;
    return first;
  }

  clear(): void {
    while (this.size > 0) this.place[this.items[--this.size]] = 0;
  }
}
