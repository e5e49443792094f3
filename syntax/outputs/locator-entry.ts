// What the runtime loads to find a call by itself, where no plugin has told it.
export { mapNamedIn, readMap } from "../maps/read.js";
export { Locator } from "../sites/locate.js";
export { originalFinder } from "../sites/original.js";
