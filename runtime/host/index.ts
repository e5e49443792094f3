// The browser build swaps this for ./browser.js.
export { host } from "./node.js";
