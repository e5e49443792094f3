export { chainLines } from "../runtime/views/chain/text.js";
export { comparisonOf } from "./difference.js";
export { Judge } from "./judge.js";
export { linesOf } from "./source-lines.js";
