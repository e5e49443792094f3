export { chainLines } from "../runtime/views/chain/text.js";
export { firstDifference } from "./difference.js";
export { Judge } from "./judge.js";
export { sourceOf } from "./source-lines.js";
