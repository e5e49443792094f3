import { afterAll } from "vitest";
import { Project, removeProjects } from "./project.js";

// Results must not depend on where the tests were started. Tools colour their output and stop watching under `CI`, and
// a program that a test runs is not itself in Vitest.
const INHERITED =
  /^(?:DBG(?:_.*)?|GIT_.*|(?:NODE|BABEL)_ENV|NODE_OPTIONS|(?:FORCE|NO)_COLOR|FORCE_TTY|CI|TEST|VITEST(?:_.*)?)$/;
for (const name of Object.keys(process.env)) if (INHERITED.test(name)) delete process.env[name];

// Compiled code, and undo records outside git, go to the user's cache.
process.env.XDG_CACHE_HOME = new Project({}, { link: false }).root;

afterAll(removeProjects);
