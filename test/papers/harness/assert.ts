import { describe, expect, test } from 'vitest';
import type { Tier } from './definition.js';
import { PAPERS, citation, evaluate, isAsserted, tierOf } from './evaluate.js';

/** One test for each asserted row and each claim in `tier`. */
export function assertTables(tier: Tier) {
  for (const paper of PAPERS) {
    for (const table of paper.tables) {
      const isDue = (part) => tierOf(table, part) === tier;
      const rows = (table.rows ?? []).filter((row) => isDue(row) && isAsserted(table, row));
      const claims = (table.claims ?? []).filter(isDue);
      if (rows.length + claims.length === 0) continue;
      describe(`${citation(paper)}, ${table.caption}`, () => {
        const { failures, holds } = evaluate(table);
        for (const { label } of rows) test(label, () => expect(failures(label)).toEqual([]));
        for (const claim of claims) {
          const name = claim.missed ? `Does not hold: ${claim.text}` : claim.text;
          test(name, () => expect(holds(claim)).toBe(!claim.missed));
        }
      });
    }
  }
}
