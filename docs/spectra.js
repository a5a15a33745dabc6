// Draws the picture of variants.md: `node docs/spectra.js`, after `npm run build`.
import { writeFileSync } from 'node:fs';
import { boxes, spectrum } from 'twolevel';
import { layeredMedia } from 'twolevel/gallery';
import { plotSpectrum } from 'twolevel/plot';

const grid = [10, 10];
const { A } = layeredMedia({ grid, layers: 5 });
const parts = { preconditioner: 'jacobi', deflation: boxes({ grid, blocks: [2, 5] }) };
const spectra = new Map(
  ['PREC', 'DEF1', 'BNN'].map((variant) => [variant, spectrum(A, { ...parts, variant })]),
);
const title = 'Five layers, Jacobi, and ten boxes as Z';
const svg = plotSpectrum(spectra, { title, scale: 'linear', width: 760 });
writeFileSync(new URL('spectra.svg', import.meta.url), svg);
