import { defineConfig } from 'vitest/config';

const project = (name, include, exclude = []) => ({
  test: {
    name,
    include,
    exclude: ['**/node_modules/**', ...exclude],
    testTimeout: 300_000,
    hookTimeout: 300_000,
    // Workers that are kept between files also keep their optimised code.
    isolate: false,
  },
});

export default defineConfig({
  test: {
    // By default one core is left idle, which on two cores doubles the time.
    maxWorkers: '100%',
    projects: [
      project(
        'unit',
        ['test/**/*.test.ts'],
        ['**/*.{petsc,data,slow}.test.ts', 'test/{docs,package,browser}/**'],
      ),
      project('data', ['test/**/*.data.test.ts']),
      project('petsc', ['test/**/*.petsc.test.ts']),
      project('slow', ['test/**/*.slow.test.ts']),
      // These three test what `npm run build` has put in dist/.
      project('docs', ['test/docs/*.test.ts']),
      project('package', ['test/package/*.test.ts']),
      project('browser', ['test/browser/*.test.ts']),
    ],
  },
});
