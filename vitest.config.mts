import { defineConfig } from 'vitest/config';

const project = (name: string, include: string, testTimeout: number, exclude: string[] = []) => ({
  test: { name, include: [include], exclude, testTimeout, hookTimeout: testTimeout },
});

export default defineConfig({
  test: {
    globalSetup: 'test/support/build.ts',
    // The default leaves one processor idle, which is half of a small machine.
    maxWorkers: '100%',
    projects: [
      project('unit', 'test/**/*.test.ts', 120_000, ['test/conformance/**', 'test/install/**', 'test/vscode/**']),
      project('install', 'test/install/**/*.test.ts', 900_000),
      project('gnu', 'test/conformance/**/*.test.ts', 900_000),
      {
        test: {
          ...project('vscode', 'test/vscode/**/*.test.ts', 900_000).test,
          globalSetup: 'test/vscode/server.ts',
          fileParallelism: false,
        },
      },
    ],
  },
});
