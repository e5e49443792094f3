import { afterAll } from "vitest";
import { Project, removeProjects } from "./project.js";

// Results must not depend on the shell that the tests were started from.
for (const name of Object.keys(process.env)) {
  if (/^(?:DBG(?:_|$)|GIT_|(?:NODE|BABEL)_ENV$|(?:FORCE|NO)_COLOR$|NODE_OPTIONS$)/.test(name))
    delete process.env[name];
}

// Compiled code, and undo records outside git, go to the user's cache.
process.env.XDG_CACHE_HOME = new Project({}, { link: false }).root;

afterAll(removeProjects);
