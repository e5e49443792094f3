import { COMPONENT, unitsOf, type Unit } from "../syntax/component.js";
import { mentionsDbg } from "../syntax/names.js";
import { isInNodeModules } from "./node-modules.js";
import { transformUnit, type Request, type Transformed } from "./run-babel.js";
import { transformComponent } from "./transform-component.js";

export { checkOptions } from "./options.js";
export { babel } from "./plugin.js";
export type { SourceMap } from "./run-babel.js";

/**
 * The plugin alone, on the text of one file: all other syntax is left as it is. Gives nothing where the text should
 * be used unchanged. A file that cannot be parsed is one of those, so that its host reports the error in its own way.
 */
export function transform(text: string, request: Request): Transformed | undefined {
  const { file, inputMap } = request;
  if (isInNodeModules(file) || !mentionsDbg(text)) return undefined;
  try {
    if (COMPONENT.test(file)) return transformComponent(text, request);
    const [unit] = unitsOf(text, file) as [Unit];
    const result = transformUnit(unit, text, request, {
      sourceMaps: true,
      sourceFileName: file,
      inputSourceMap: inputMap,
    });
    return result?.map ? { code: result.code ?? "", map: result.map } : undefined;
  } catch (error) {
    console.warn(`dbg-scan: ${file} is left as it is: ${(error as Error).message.split("\n", 1)[0]}`);
    return undefined;
  }
}
