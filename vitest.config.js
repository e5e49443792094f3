import { defineConfig } from "vitest/config";

const project = (name, include, exclude, env = {}) => ({
  test: {
    name,
    env,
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
      // Extra certificates slow every start of Node, and these tests need no network.
      project("unit", ["test/**/*.test.js"], ["test/hosts/**"], { NODE_EXTRA_CA_CERTS: "" }),
      project("hosts", ["test/hosts/*.test.js"], []),
    ],
  },
});
