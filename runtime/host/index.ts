import type { Host } from "./host.js";

// Asked at run time, since a bundler that is not told its target may put the Node build into a page.
// The browser build takes ./browser.js in place of this file.
export const { host } = (
  typeof globalThis.process?.getBuiltinModule === "function" ? require("./node.js") : require("./browser.js")
) as { host: Host };
