// `npm run tables -- [pattern]`. The definitions are TypeScript, so vitest's loader reads them.
import { join } from 'node:path';
import { createViteServer } from 'vitest/node';

const root = join(import.meta.dirname, '../../..');
const loader = await createViteServer({
  root,
  configFile: false,
  logLevel: 'warn',
  server: { middlewareMode: true, ws: false, watch: null },
  optimizeDeps: { noDiscovery: true },
});
try {
  const { report } = await loader.environments.ssr.runner.import(
    join(import.meta.dirname, 'report.ts'),
  );
  const pattern = new RegExp(process.argv.slice(2).join(' '), 'i');
  const problems = await report(pattern, join(root, 'docs'));
  for (const problem of problems) console.error(problem);
  process.exitCode = problems.length > 0 ? 1 : 0;
} finally {
  await loader.close();
}
