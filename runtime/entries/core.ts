// What the recorder takes from the runtime. It is a bundle of its own, and scripts/build.js leads its imports of these files here.

export { $probe } from "../calls/probe.js";
export { compare } from "../diff/compare.js";
export { ABSENT, canHoldState, getterOf, Mirror, mirrorKindOf } from "../diff/mirror.js";
export { takeSnapshot } from "../diff/snapshot.js";
export { host } from "../host/index.js";
export { keepingGroups } from "../host/last-match.js";
export { after, stop } from "../host/timer.js";
export { warn } from "../host/warn.js";
export { describeFunction } from "../inspect/builtins/leaf-objects.js";
export { thrownParts, thrownText, UNREADABLE } from "../inspect/core/hooks.js";
export { accessor } from "../inspect/core/properties.js";
export {
  builtInDataOf,
  classNameOf,
  dataOf,
  findProperty,
  hasReadableSlots,
  isNative,
  isObject,
  ownData,
  prototypesOf,
  sourceOf,
  targetOf,
} from "../inspect/core/reflect.js";
export { detached } from "../inspect/core/scalars.js";
export { unlimited } from "../inspect/core/walk.js";
export { isServerObject } from "../inspect/known/index.js";
export { masked, withoutFields } from "../inspect/shapes/fields.js";
export { hasShapes, hiddenNames, hidesFields, shapeOf } from "../inspect/shapes/registry.js";
export { startWalk } from "../inspect/start.js";
export { currentContext, enterContext, runIn, runOutside } from "../output/context.js";
export { atExit } from "../output/exit.js";
export { currentOutput } from "../output/output.js";
export { asOwner, currentOwner, perOwner } from "../output/owner.js";
export { beforeOtherRecords, isOn, isPrinting, print, reportOwnError, safely } from "../output/print.js";
export { asAscii } from "../output/record-text.js";
export { settings } from "../output/settings.js";
export { siteOf } from "../output/sites.js";
export { columnsOf } from "../render/columns.js";
export { renderDense } from "../render/dense.js";
export {
  copyOf,
  Description,
  group,
  isLeaf,
  itemsOf,
  keyed,
  leaf,
  more,
  note,
  punctuationOf,
  summaryOf,
} from "../render/description.js";
export { escapeLine, literal } from "../render/escape.js";
export { renderJson } from "../render/json.js";
export { labelFor } from "../render/keys.js";
export { plain } from "../render/paint.js";
export { typeName } from "../render/type-name.js";
export { mask, masking, maskParameters, maskText } from "../secrets/mask.js";
export { mayBeSecret, secrecyOfName } from "../secrets/names.js";
