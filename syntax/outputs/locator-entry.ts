// What the runtime loads to find a call by itself, where no plugin has told it.
export { Locator } from "../sites/locate.js";
export { mapNamedIn, originalFinder } from "../sites/source-maps.js";
