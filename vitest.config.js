import { defineConfig } from "vitest/config";

const project = (name, include, exclude) => ({
  test: {
    name,
    include,
    exclude: ["**/node_modules/**", ...exclude],
    testTimeout: 120_000,
    hookTimeout: 300_000,
    setupFiles: ["test/support/environment.js"],
    // The built files are loaded by Node itself, as they are for users.
    server: { deps: { external: [/\/dist\//] } },
  },
});

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      project("unit", ["test/**/*.test.js"], ["test/hosts/**"]),
      project("hosts", ["test/hosts/*.test.js"], []),
    ],
  },
});
